jobs:
  t:
    os: [ # why
      linux,
      'a ]',
      mac
    ]
    a: 0
    b: 1
    run: |
      it's [
      open
    if: some
      'plain text
