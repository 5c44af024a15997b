import { type Git, nulList } from "./run.js";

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

/** The entries that are not in conflict, of the given paths or of all. */
export function readEntries(git: Git, paths: readonly string[] = []): Map<string, StageEntry> {
  const fields = git.fields(["--literal-pathspecs", "ls-files", "--stage", "-z", "--", ...paths]);
  return new Map(
    fields.flatMap((field) => {
      const [, mode, id, path] = /^(\d+) (\w+) 0\t(.*)/s.exec(field) ?? [];
      return path ? [[path, { mode, id }]] : [];
    }),
  );
}

/** What `setEntries` takes to put a path in conflict. */
export function indexLines(path: string, { base, ours, theirs }: Stages): string[] {
  const stages = [base, ours, theirs].flatMap((each, at) =>
    each ? [`${each.mode} ${each.id} ${at + 1}\t${path}`] : [],
  );
  return [`0 ${(base ?? ours ?? theirs)?.id}\t${path}`, ...stages];
}

/** Takes lines of the form `<mode> <id> <stage>\t<path>`. The mode 0 removes a path. */
export function setEntries(git: Git, lines: readonly string[]): void {
  if (lines.length > 0) git.bytes(["update-index", "-z", "--index-info"], nulList(lines));
}
