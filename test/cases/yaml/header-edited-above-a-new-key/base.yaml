# top
a: 1
