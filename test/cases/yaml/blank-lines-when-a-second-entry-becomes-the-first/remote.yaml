m:

  b:
    v: 1
