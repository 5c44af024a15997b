# a b
