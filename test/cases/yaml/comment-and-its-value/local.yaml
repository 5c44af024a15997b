a: 2 # old
