steps:
<<<<<<< LOCAL
  - id: x
    run: xl
=======
>>>>>>> REMOTE
  - id: a
    run: a
  - id: b
    run: b
<<<<<<< LOCAL
=======
  - id: x
    run: xr
>>>>>>> REMOTE
