# top
l: 1
a: 1
