a: !Ref x
