<<<<<<< LOCAL
a: !Ref x
=======
a: y
>>>>>>> REMOTE
