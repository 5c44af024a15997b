name: a
v: 1
