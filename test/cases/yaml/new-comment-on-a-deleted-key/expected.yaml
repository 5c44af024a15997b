<<<<<<< LOCAL
=======
a: 1 # keep me
>>>>>>> REMOTE
b: 1
