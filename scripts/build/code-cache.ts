import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import type * as Bundle from "../../drivers/bundle.js";
import { cacheOf, compile, load } from "../../drivers/load.js";
import { temporaryFolder } from "../../src/git/quarantine.js";
import { VERSIONS } from "../../src/merge/model/sides.js";

/** Enough for a file to count as sorted, and to be compared as a large one is. */
const OLD_KEYS = Array.from({ length: 20 }, (_, index) => `key${index}`);

/** For each file: its driver, its start, an entry, what stands between two, and its end. Each side adds a last entry. */
const SAMPLES = {
  "data.json": ["keyed", "{\n", '  "NAME": "value"', ",\n", "\n}\n"],
  "data.yaml": ["keyed", "", "NAME: value", "\n", "\n"],
  "strings.xml": ["keyed", "<resources>\n", '  <string name="NAME">value</string>', "\n", "\n</resources>\n"],
  "CHANGELOG.md": ["text", "# Changelog\n\n## Unreleased\n\n", "- By NAME.", "\n", "\n\n## 1.0.0\n\n- Old.\n"],
} as const;

/**
 * Compiling would add half to what the first file of a merge costs. Every merge loads this cache, so it holds only the
 * functions that small merges use.
 */
export function writeDriverCache(bundle: string): void {
  const script = compile(bundle);
  const { answer } = load(bundle, script) as typeof Bundle;
  const [start, environment, trial] = [process.cwd(), process.env, temporaryFolder()];
  try {
    // As much of a repository in the middle of a merge as a driver looks at.
    process.chdir(trial);
    process.env = { GITHEAD_2: "remote" };
    mkdirSync(".git");
    for (const name of [".git/HEAD", ".git/index.lock", "result"]) writeFileSync(name, "");
    for (const [path, [driver, opening, entry, between, closing]] of Object.entries(SAMPLES)) {
      for (const version of VERSIONS) {
        const names = version === "base" ? OLD_KEYS : [...OLD_KEYS, version];
        writeFileSync(version, opening + names.map((name) => entry.replace("NAME", name)).join(between) + closing);
      }
      const files = { base: "base", ours: "local", theirs: "remote", result: "result" };
      const fromGit = { markerSize: "7", theirLabel: "remote", attributes: `${path}: merge: set`, refs: "1\n1" };
      answer({ driver, path, ...files, ...fromGit, setting: "" }, 0);
    }
  } finally {
    process.chdir(start);
    process.env = environment;
    rmSync(trial, { recursive: true });
  }
  writeFileSync(cacheOf(bundle), script.createCachedData());
}

/** Holds every function of the file. */
export function writeCodeCache(file: string): void {
  // V8 would leave each function until its first call. It takes a cache only from a process with the same flags.
  setFlagsFromString("--no-lazy");
  const script = compile(file);
  setFlagsFromString("--lazy");
  writeFileSync(cacheOf(file), script.createCachedData());
}
