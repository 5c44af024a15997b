import type { Git } from "./run.js";

export interface StageEntry {
  mode: string;
  id: string;
}

/** The versions of a conflicted path, by git's names: stages 1, 2 and 3. */
export interface Stages {
  base?: StageEntry;
  ours?: StageEntry;
  theirs?: StageEntry;
}

/** `unmerged` lists open conflicts; `resolve-undo` those that were staged since. */
export function readStages(git: Git, which: "unmerged" | "resolve-undo"): Map<string, Stages> {
  const found = new Map<string, Stages>();
  for (const field of git.fields(["ls-files", `--${which}`, "-z"])) {
    const tab = field.indexOf("\t");
    const [mode, id, stage] = field.slice(0, tab).split(" ");
    const path = field.slice(tab + 1);
    found.set(path, { ...found.get(path), [["base", "ours", "theirs"][Number(stage) - 1]]: { mode, id } });
  }
  return found;
}

export function isInIndex(git: Git, path: string): boolean {
  return git.fields(["--literal-pathspecs", "ls-files", "-z", "--", path]).length > 0;
}
