a: 1
# r
r: 1
# l
l: 1
