a: 1 # new
