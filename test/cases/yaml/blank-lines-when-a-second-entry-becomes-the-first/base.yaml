m:

  a:
    v: 1

  b:
    v: 1
