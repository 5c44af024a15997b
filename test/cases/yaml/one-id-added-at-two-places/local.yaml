steps:
  - id: x
    run: xl
  - id: a
    run: a
  - id: b
    run: b
