import { copyFileSync, existsSync, linkSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { contentOf, isLeftOut, SUBMODULE_MODE, type TreeEdit } from "../merge/tree/snapshot.js";
import { writeBlobs } from "./objects.js";
import { type Git, nulList } from "./run.js";
import { diffTrees } from "./store.js";

/** An index of our own, so that trees can be built without touching what the user has staged. */
export class ScratchIndex {
  readonly path: string;
  readonly git: Git;
  private readonly original: Git;

  /** Starts as the index at `original`, whose record of each file's size and time spares git from reading them all. */
  constructor(git: Git, path: string, original: string) {
    this.path = path;
    this.original = git.with({ GIT_INDEX_FILE: original });
    this.git = git.with({ GIT_INDEX_FILE: path });
    for (const stale of [path, `${path}.lock`]) rmSync(stale, { force: true });
    if (!existsSync(original)) return;
    try {
      // Git replaces an index and never writes into it, so a link is as good as a copy.
      linkSync(original, path);
    } catch {
      // Git distrusts entries that are as new as the index, so the copy must not look newer.
      const { atime, mtime } = statSync(original);
      copyFileSync(original, path);
      utimesSync(path, atime, mtime);
    }
  }

  /** The tree of the work tree as it is now, without ignored files, and how it differs from `head`. */
  snapshot(head: string, alsoLeftOut: readonly string[] = []): { tree: string; edits: TreeEdit[] } {
    this.git.bytes(["add", "--all"]);
    const tree = this.writeTree();
    const edits = diffTrees(this.git, head, tree);
    const unwanted = edits.filter(
      (edit) => isLeftOut(edit.path) || alsoLeftOut.includes(edit.path) || this.isUnstagedSubmodule(edit),
    );
    if (unwanted.length === 0) return { tree, edits };
    this.apply(unwanted.map(({ path, old, file }) => ({ path, old: file, file: old })));
    return { tree: this.writeTree(), edits: edits.filter((edit) => !unwanted.includes(edit)) };
  }

  /** A submodule at another commit may only be behind. Sharing that would undo someone's update, so it must be staged. */
  private isUnstagedSubmodule({ path, old, file }: TreeEdit): boolean {
    if (old?.mode !== SUBMODULE_MODE || file?.mode !== SUBMODULE_MODE) return false;
    return this.original.optionalLine(["rev-parse", `:0:${path}`]) !== file.id;
  }

  apply(edits: readonly TreeEdit[]): void {
    if (edits.length > 0) this.git.bytes(["update-index", "-z", "--index-info"], indexInfo(this.git, edits));
  }

  writeTree(): string {
    return this.git.line(["write-tree"]);
  }

  /** Writes files of this index below `folder`, as a checkout would: with filters, line ends, modes and symlinks. */
  checkOut(paths: readonly string[], folder: string): void {
    if (paths.length > 0)
      this.git.bytes(["checkout-index", "--force", `--prefix=${join(folder, "/")}`, "-z", "--stdin"], nulList(paths));
  }
}

/** Stores the content of files that have no id yet. */
export function storeFiles(git: Git, files: readonly TreeEdit["file"][]): void {
  const fresh = files.flatMap((file) => (file && !file.id ? [file] : []));
  for (const [index, id] of writeBlobs(git, fresh.map(contentOf)).entries()) fresh[index].id = id;
}

/** Deletions go first, since a file may give way to a folder of its name. */
function indexInfo(git: Git, edits: readonly TreeEdit[]): Buffer {
  storeFiles(
    git,
    edits.map(({ file }) => file),
  );
  const removed = edits.flatMap(({ path, old, file }) => (file ? [] : [`0 ${old?.id}\t${path}`]));
  return nulList([
    ...removed,
    ...edits.flatMap(({ path, file }) => (file ? [`${file.mode} ${file.id}\t${path}`] : [])),
  ]);
}
