# a
r: 1
