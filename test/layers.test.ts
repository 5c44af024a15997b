import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, it } from "vitest";
import { PACKAGE } from "./support/repo.js";

/** As in docs/architecture.md. A folder may import those after it. */
const LAYERS = [
  "cli",
  "install",
  "update",
  "sync",
  "inspect",
  "resolve",
  "workspace",
  "hooks",
  "driver",
  "store",
  "git",
  "report",
  "index.ts",
  "isomorphic-git",
  "library",
  "merge",
];

const imports = readdirSync(join(PACKAGE, "src"), { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .flatMap((file) => {
    const found = readFileSync(join(PACKAGE, "src", file), "utf8").matchAll(
      /(?:from |import\(|getBuiltinModule\()"([^"]+)"/g,
    );
    return [...found].map(([, name]) => ({ file, name }));
  });
const layerOf = (path) => LAYERS.indexOf(path.split("/")[0]);

it("has imports that run one way", () => {
  const own = imports.filter(({ name }) => name.startsWith("."));
  expect(own.length).toBeGreaterThan(100);
  expect(
    own.filter(({ file, name }) => layerOf(file) < 0 || layerOf(posix.join(posix.dirname(file), name)) < layerOf(file)),
  ).toEqual([]);
});

it("keeps formats out of the generic merge, and the rest of the program out of both", () => {
  const into = (folder) =>
    imports
      .filter(({ file, name }) => posix.join(posix.dirname(file), name).startsWith(folder) && !file.startsWith(folder))
      .map(({ file }) => file);
  expect([...new Set(into("merge/formats/"))]).toEqual(["merge/data/data.ts"]);
  expect([...new Set(into("merge/keyed/").filter((file) => !file.startsWith("merge/formats/")))]).toEqual([
    "merge/data/data.ts",
  ]);
});

it("has no circle of imports", () => {
  let left = imports
    .filter(({ name }) => name.startsWith("."))
    .map(({ file, name }) => [file, posix.join(posix.dirname(file), name).replace(/js$/, "ts")]);
  // An import of a file that imports nothing is no part of a circle. Taking those away again and again leaves circles.
  for (let before = 0; before !== left.length; ) {
    before = left.length;
    const importers = new Set(left.map(([file]) => file));
    left = left.filter(([, imported]) => importers.has(imported));
  }
  expect(left).toEqual([]);
});

it("starts git in one place and package managers in another, and keeps Node out of the merge", () => {
  const starters = imports.filter(({ name }) => name === "node:child_process").map(({ file }) => file);
  expect([...new Set(starters)].sort()).toEqual(["git/run.ts", "resolve/repair.ts"]);
  expect(
    imports.filter(({ file, name }) => layerOf(file) >= LAYERS.indexOf("index.ts") && name.startsWith("node:")),
  ).toEqual([]);
});
