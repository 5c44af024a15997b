s: |
  A
  b
