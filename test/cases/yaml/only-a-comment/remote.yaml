# a B
