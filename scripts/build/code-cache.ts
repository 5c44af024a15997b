import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import type { Script } from "node:vm";
import type * as Bundle from "../../drivers/bundle.js";
import { cacheOf, load } from "../../drivers/load.js";
import { temporaryFolder } from "../../src/git/quarantine.js";
import { SIDES } from "../../src/merge/model/sides.js";

/** For each file: its driver, its start, an entry and its end. Each side adds an entry at the same place. */
const SAMPLES = {
  "data.json": ["keyed", '{\n  "old": "value"', ',\n  "NAME": 1', "\n}\n"],
  "data.yaml": ["keyed", "old: value\n", "NAME: 1\n", ""],
  "strings.xml": ["keyed", "<resources>\n", '  <string name="NAME">value</string>\n', "</resources>\n"],
  "CHANGELOG.md": ["text", "# Changelog\n\n## Unreleased\n\n- Old.\n", "- By NAME.\n", ""],
} as const;

/** Compiling would add half to what the first file of a merge costs. The caches hold the functions that small merges use. */
export function writeCodeCaches(bundle: string): void {
  const scripts = new Map<string, Script>();
  const { answer } = load(bundle, scripts) as typeof Bundle;
  const [start, environment, trial] = [process.cwd(), process.env, temporaryFolder()];
  try {
    // As much of a repository in the middle of a merge as a driver looks at.
    process.chdir(trial);
    process.env = { GITHEAD_2: "remote" };
    mkdirSync(".git");
    for (const name of [".git/HEAD", ".git/index.lock", "result"]) writeFileSync(name, "");
    for (const [path, [driver, opening, entry, closing]] of Object.entries(SAMPLES)) {
      writeFileSync("base", opening + closing);
      for (const side of SIDES) writeFileSync(side, opening + entry.replace("NAME", side) + closing);
      const files = { base: "base", ours: "local", theirs: "remote", result: "result" };
      const fromGit = { markerSize: "7", theirLabel: "remote", attributes: `${path}: merge: set`, refs: "1\n1" };
      answer({ driver, path, ...files, ...fromGit, setting: "" }, 0);
    }
  } finally {
    process.chdir(start);
    process.env = environment;
    rmSync(trial, { recursive: true });
  }
  for (const [file, script] of scripts) writeFileSync(cacheOf(file), script.createCachedData());
}
