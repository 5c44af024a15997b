a: 1 # old
