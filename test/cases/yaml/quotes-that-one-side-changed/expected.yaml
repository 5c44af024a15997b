a: 'y'
