import { diffFromBase, mergeKeyed, mergeText, mergeTrees, threeWayMerge } from "steadystate";

const prose = mergeText(
  "We meet on Tuesday in room 4.",
  "We meet on Friday in room 4.",
  "We meet on Tuesday in room 9.",
);
console.log(prose.merged);

const yaml = mergeKeyed("port: 80 # public\n", "port: 443 # public\n", "port: 80 # public\nworkers: 8\n", {
  format: "yaml",
});
console.log(yaml.merged.trimEnd());

const values = threeWayMerge({ retries: 1 }, { retries: 2 }, { retries: 3, debug: true });
console.log(values.merged, values.conflicts[0].path, values.conflicts[0].type);

console.log(diffFromBase({ db: { port: 1 } }, { db: { port: 2 } })[0].key);

const trees = mergeTrees({ "a.md": "x y" }, { "a.md": "X y" }, { "a.md": "x Y", "b.md": "new" });
console.log(trees.merged);
