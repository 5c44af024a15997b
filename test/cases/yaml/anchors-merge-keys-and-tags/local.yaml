d: &d
  a: 2
e:
  <<: *d
  f: !Ref x
  l: *d
