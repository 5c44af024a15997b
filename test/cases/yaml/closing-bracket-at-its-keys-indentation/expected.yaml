jobs:
  t:
    os: [ # why
      bsd,
      linux,
      'a ]',
      mac
    ]
    a: 1
    b: 1
    run: |
      it's [
      open
    if: some
      'plain text
