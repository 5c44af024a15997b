o:
  a: 1
