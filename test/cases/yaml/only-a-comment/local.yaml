# A b
