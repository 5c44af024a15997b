jobs:
  t:
    os: [ # why
      bsd,
      linux,
      'a ]'
    ]
    a: 1
    b: 0
    run: |
      it's [
      open
    if: some
      'plain text
