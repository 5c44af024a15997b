<<<<<<< LOCAL
a: 1 # y
=======
a: 1 # z
>>>>>>> REMOTE
