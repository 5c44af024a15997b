- l: 1
  name: a # r
  b: 2
