a: 1
# l
l: 1
