m:

  l:
    v: 1

  b:
    v: 1
