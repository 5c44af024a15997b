# top
r: 1
a: 1
