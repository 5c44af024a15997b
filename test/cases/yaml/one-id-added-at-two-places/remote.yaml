steps:
  - id: a
    run: a
  - id: b
    run: b
  - id: x
    run: xr
