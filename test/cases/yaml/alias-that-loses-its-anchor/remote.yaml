d: &d 1
m: 0
n: *d
