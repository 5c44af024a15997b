o:
  b: 1
