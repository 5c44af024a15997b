a: 1
m: 0
b: &x 2
