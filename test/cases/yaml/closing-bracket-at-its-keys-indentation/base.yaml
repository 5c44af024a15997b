jobs:
  t:
    os: [ # why
      linux,
      'a ]'
    ]
    a: 0
    b: 0
    run: |
      it's [
      open
    if: some
      'plain text
