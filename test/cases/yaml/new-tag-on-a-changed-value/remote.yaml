a: y
