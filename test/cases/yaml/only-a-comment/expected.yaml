# A B
