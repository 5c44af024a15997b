o:
  - s: "one \
two"
    m: {
	k: it's,
}
    a: 0
    b: 0
