name: z
---
name: a
v: 1
