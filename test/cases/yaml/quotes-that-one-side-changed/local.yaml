a: "x"
b: "x"
