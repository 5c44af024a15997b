import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { copyPackage, PACKAGE, Repo } from "../support/repo.js";
import { KEYS, KEYS_MERGED } from "../support/samples.js";

it("merges from the packed package, with only its declared dependencies", () => {
  const repo = Repo.create();
  const [modules, home] = [join(repo.home, "node_modules"), join(repo.home, "node_modules/steadystate")];
  mkdirSync(home, { recursive: true });
  // npm 10 runs `prepare` even under --ignore-scripts, and a new build would take `dist` from the other tests.
  const source = copyPackage();
  const { scripts: _, ...unscripted } = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
  writeFileSync(join(source, "package.json"), JSON.stringify(unscripted));
  repo.run("npm", ["pack", "--pack-destination", repo.home, source]);
  const tarball = readdirSync(repo.home).find((name) => name.endsWith(".tgz"));
  repo.run("tar", ["-xzf", join(repo.home, tarball), "-C", home, "--strip-components=1"]);
  const manifest = JSON.parse(repo.read("../node_modules/steadystate/package.json"));
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(join(modules, name, ".."), { recursive: true });
    symlinkSync(join(PACKAGE, "node_modules", name), join(modules, name));
  }

  expect(repo.run(join(home, manifest.bin.steadystate), ["install"]).status).toBe(0);
  expect(repo.diverge({ "a.json": KEYS }).merge().status).toBe(0);
  expect(repo.read("a.json")).toBe(KEYS_MERGED);

  const program =
    'import { mergeText } from "steadystate";\nimport { mergeDriver } from "steadystate/isomorphic-git";\n';
  repo.write({
    "use.mts": `${program}const text: string = mergeText("", "", "").merged + mergeDriver({ contents: [], path: "" }).mergedText;\n`,
  });
  expect(repo.run(process.execPath, ["--input-type=module", "--eval", program]).output).toBe("");
  expect(
    repo.run(join(PACKAGE, "node_modules/.bin/tsc"), [
      "--noEmit",
      "--strict",
      "--skipLibCheck",
      "--module",
      "nodenext",
      "use.mts",
    ]).output,
  ).toBe("");
});
