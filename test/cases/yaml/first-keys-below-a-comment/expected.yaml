# a
r: 1
l: 1
