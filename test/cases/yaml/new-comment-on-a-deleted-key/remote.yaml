a: 1 # keep me
b: 1
