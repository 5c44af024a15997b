a: 2
b: 2
...
bare
