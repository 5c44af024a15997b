s: |
  a
  b
