a: # note
  b: 1
