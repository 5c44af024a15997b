d: &d
  a: 2
e:
  <<: *d
  f: !Ref y
  l: *d
