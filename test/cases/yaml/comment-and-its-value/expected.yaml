a: 2 # new
