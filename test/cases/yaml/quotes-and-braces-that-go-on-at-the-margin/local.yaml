o:
  - s: "one \
three"
    m: {
	k: it's,
}
    a: 1
    b: 0
