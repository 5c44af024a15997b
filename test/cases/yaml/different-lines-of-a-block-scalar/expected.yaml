s: |
  A
  B
