s: |
  a
  B
