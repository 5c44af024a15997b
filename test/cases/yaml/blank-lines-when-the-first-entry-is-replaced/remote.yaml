m:

  b:
    v: 1

  c:
    v: 1
