a: "no"
