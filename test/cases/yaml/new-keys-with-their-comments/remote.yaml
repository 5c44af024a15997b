a: 1
# r
r: 1
