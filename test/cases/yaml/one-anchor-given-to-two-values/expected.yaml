<<<<<<< LOCAL
a: &x 1
=======
a: 1
>>>>>>> REMOTE
m: 0
<<<<<<< LOCAL
b: 2
=======
b: &x 2
>>>>>>> REMOTE
