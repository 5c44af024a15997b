# top
r: 1
l: 1
a: 1
