# b
l: 1
