import { sameBytes } from "../encoding/encoding.js";
import type { FileInput } from "../file.js";
import { mapVersions, type Versions } from "../model/sides.js";

export const FILE_MODE = "100644";
export const FOLDER_MODE = "040000";
export const SUBMODULE_MODE = "160000";

/** A file in a tree. It has an id if it comes from a repository, and content once that is needed or if it is new. */
export interface TreeFile {
  mode: string;
  id?: string;
  content?: Uint8Array;
  /** In a virtual base: the file in each of the bases that it was merged from. */
  bases?: TreeFile[];
}

/** Files by path. It may leave out paths that are the same in all the trees being merged. */
export type Snapshot = Map<string, TreeFile>;

export function contentOf(file: TreeFile | undefined): Uint8Array {
  if (!file) return new Uint8Array();
  if (!file.content) throw new Error(`the content of ${file.id} was not loaded`);
  return file.content;
}

/** Three files as the input of a file merge. What is no plain file counts as empty. */
export function inputOf(files: Versions<TreeFile | undefined>): FileInput {
  return {
    ...mapVersions(files, (file) => contentOf(isRegular(file) ? file : undefined)),
    bases: files.base?.bases?.map(contentOf),
  };
}

export function isRegular(file: TreeFile | undefined): boolean {
  return file?.mode.startsWith("100") === true;
}

export function sameContent(a: TreeFile | undefined, b: TreeFile | undefined): boolean {
  if (!a || !b) return a === b;
  if (a.id && b.id) return a.id === b.id;
  return a.mode !== SUBMODULE_MODE && b.mode !== SUBMODULE_MODE && sameBytes(contentOf(a), contentOf(b));
}

export function sameFile(a: TreeFile | undefined, b: TreeFile | undefined): boolean {
  return a?.mode === b?.mode && sameContent(a, b);
}

export function pathsOf(...snapshots: Snapshot[]): string[] {
  return [...new Set(snapshots.flatMap((snapshot) => [...snapshot.keys()]))].sort();
}

/** What it takes to turn one snapshot into another. `file` is undefined for a deletion. */
export interface TreeEdit {
  path: string;
  old: TreeFile | undefined;
  file: TreeFile | undefined;
}

/** A file that is not stored yet counts as changed from one that is not loaded. */
export function editsBetween(from: Snapshot, to: Snapshot): TreeEdit[] {
  return pathsOf(from, to)
    .map((path) => ({ path, old: from.get(path), file: to.get(path) }))
    .filter(({ old, file }) => (old && file && !file.id && !old.content) || !sameFile(old, file));
}

export function reversed({ path, old, file }: TreeEdit): TreeEdit {
  return { path, old: file, file: old };
}

/** Git's own files and ours are never part of a merge. */
export function isLeftOut(path: string): boolean {
  return /^\.worktree(?:\/|$)|(?:^|\/)\.git(?:\/|$)/i.test(path);
}
