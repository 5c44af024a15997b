a: 'x'
b: 'x'
