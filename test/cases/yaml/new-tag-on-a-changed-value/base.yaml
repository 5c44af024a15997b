a: x
