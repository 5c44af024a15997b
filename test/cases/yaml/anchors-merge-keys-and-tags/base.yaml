d: &d
  a: 1
e:
  <<: *d
  f: !Ref x
