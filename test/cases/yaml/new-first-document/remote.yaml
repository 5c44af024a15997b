name: a # r
v: 2
