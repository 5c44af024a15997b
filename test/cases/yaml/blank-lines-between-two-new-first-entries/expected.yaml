m:

  r:
    v: 1

  l:
    v: 1

  a:
    v: 1

  b:
    v: 1
