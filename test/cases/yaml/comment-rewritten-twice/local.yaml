a: 1 # y
