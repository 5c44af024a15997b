import type { Snapshot, TreeEdit, TreeFile } from "../merge/tree/snapshot.js";
import { readBlobs } from "./objects.js";
import type { Git } from "./run.js";

/** A file as git's listings give it. */
export function fileOf(mode: string, id: string): TreeFile | undefined {
  return mode === "000000" ? undefined : { mode, id };
}

/** `diff-tree` loads the index without needing it, which in a large tree takes several times as long as its work. */
export function withoutIndex(git: Git): Git {
  return git.with({ GIT_INDEX_FILE: "" });
}

/** The files that differ between two commits or trees. Folders that are the same are not opened. */
export function diffTrees(git: Git, from: string, to: string, filters: readonly string[] = []): TreeEdit[] {
  if (from === to) return [];
  const fields = withoutIndex(git).fields([
    "diff-tree",
    "-r",
    "-z",
    "--no-renames",
    "--no-abbrev",
    "--ignore-submodules=none",
    ...filters,
    from,
    to,
  ]);
  return Array.from({ length: fields.length / 2 }, (_, index) => {
    const [oldMode, mode, oldId, id] = fields[index * 2].slice(1).split(" ");
    return { path: fields[index * 2 + 1], old: fileOf(oldMode, oldId), file: fileOf(mode, id) };
  });
}

export function mergeBasesOf(git: Git, commit: string, others: readonly string[]): string[] {
  return git.optionalLine(["merge-base", "--all", commit, ...others])?.split("\n") ?? [];
}

/** For each commit or tree, its files at the paths where any two of them differ. */
export function snapshotsOf(git: Git, [first, ...others]: readonly string[]): Snapshot[] {
  const diffs = others.map((other) => diffTrees(git, first, other));
  const put = (snapshot: Snapshot, path: string, file: TreeFile | undefined): unknown =>
    file ? snapshot.set(path, file) : snapshot.delete(path);
  const start: Snapshot = new Map();
  for (const { path, old } of diffs.flat()) put(start, path, old);
  const rest = diffs.map((edits) => {
    const snapshot = new Map(start);
    for (const { path, file } of edits) put(snapshot, path, file);
    return snapshot;
  });
  return [start, ...rest];
}

/** Fills in `content`. */
export function loadFiles(git: Git, files: readonly TreeFile[]): void {
  const ids = [...new Set(files.map((file) => file.id as string))];
  const contents = new Map(readBlobs(git, ids).map((content, index) => [ids[index], content]));
  for (const file of files) file.content = contents.get(file.id as string);
}
