// Each is [base, local, remote].

export const PROSE = ["The quick brown fox\n", "The slow brown fox\n", "The quick brown dog\n"];
export const PROSE_MERGED = "The slow brown dog\n";
export const RIVALS = ["Hello World\n", "Hi World\n", "Hey World\n"];

export const pretty = (value) => `${JSON.stringify(value, null, 2)}\n`;
export const KEYS = [{ a: 1 }, { a: 1, l: 1 }, { a: 1, r: 1 }].map(pretty);
export const KEYS_MERGED = pretty({ a: 1, r: 1, l: 1 });

/** They clash on `version`; `l` and `r` merge. */
export const JSON_CLASH = [
  { version: "1.0", l: 0, r: 0 },
  { version: "1.1", l: 1, r: 0 },
  { version: "2.0", l: 0, r: 1 },
].map(pretty);
export const YAML_CLASH = [
  "version: one\nl: 0\nr: 0\n",
  "version: mine\nl: 1\nr: 0\n",
  "version: theirs\nl: 0\nr: 1\n",
];
export const BINARY = ["PNG\0base", "PNG\0local", "PNG\0remote"];

export const marked = (local, remote) => `<<<<<<< LOCAL\n${local}=======\n${remote}>>>>>>> REMOTE\n`;
export const numbered = (count, word = "line") =>
  Array.from({ length: count }, (_, index) => `${word} number ${index}\n`).join("");

/** Base, local and remote, from one text in which `«base¦local¦remote»` marks where they differ. */
export const versions = (text) => [0, 1, 2].map((at) => text.replace(/«(.*?)»/gs, (_, each) => each.split("¦")[at]));
