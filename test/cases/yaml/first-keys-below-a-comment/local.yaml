# a
l: 1
