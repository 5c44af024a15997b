a: 2
b: 1
...
bare
