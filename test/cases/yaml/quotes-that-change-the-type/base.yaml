a: no
