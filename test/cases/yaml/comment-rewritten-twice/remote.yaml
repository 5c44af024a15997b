a: 1 # z
