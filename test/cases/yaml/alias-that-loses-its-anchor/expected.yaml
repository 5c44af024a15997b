<<<<<<< LOCAL
=======
d: &d 1
>>>>>>> REMOTE
m: 0
<<<<<<< LOCAL
n: 0
=======
n: *d
>>>>>>> REMOTE
