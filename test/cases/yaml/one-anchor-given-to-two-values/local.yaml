a: &x 1
m: 0
b: 2
