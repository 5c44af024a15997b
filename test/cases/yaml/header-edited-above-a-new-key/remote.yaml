# TOP
a: 1
