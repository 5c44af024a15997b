<<<<<<< LOCAL
a: "no"
=======
a: yes
>>>>>>> REMOTE
