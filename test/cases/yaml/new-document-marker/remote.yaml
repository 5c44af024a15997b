# top
---
# about b
b: 1
