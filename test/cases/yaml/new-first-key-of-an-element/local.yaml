- l: 1
  name: a
  b: 1
