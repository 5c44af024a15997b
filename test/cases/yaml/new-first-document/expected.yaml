name: z
---
name: a # r
v: 2
