import { copyFileSync, existsSync, linkSync, rmSync, statSync, utimesSync } from "node:fs";
import { contentOf, isLeftOut, reversed, type TreeEdit } from "../merge/tree/snapshot.js";
import { listChanges, type WorkChange } from "./changes.js";
import { writeBlobs } from "./objects.js";
import { type Git, nulList } from "./run.js";
import { setEntries } from "./stages.js";
import { diffTrees } from "./store.js";

/** An index of our own, so that trees can be built without touching what the user has staged. */
export class ScratchIndex {
  readonly path: string;
  readonly git: Git;

  /** Starts as the index at `original`, whose record of each file's size and time spares git from reading them all. */
  constructor(git: Git, path: string, original: string) {
    this.path = path;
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

  /**
   * Takes `changes` from the work tree, and gives the tree of the index then and how it differs from `head`.
   * A submodule at another commit may only be behind, and taking that would undo someone's update: it must be staged.
   */
  snapshot(
    head: string,
    alsoLeftOut: readonly string[] = [],
    changes: readonly WorkChange[] = this.changes(),
  ): { tree: string; edits: TreeEdit[] } {
    const isWanted = ({ path }: { path: string }): boolean => !isLeftOut(path) && !alsoLeftOut.includes(path);
    const paths = (...kinds: WorkChange["work"][]): string[] =>
      changes.filter((change) => kinds.includes(change.work) && isWanted(change)).map(({ path }) => path);
    this.update(["--force-remove"], paths("deleted"));
    this.update(["--add", "--remove", "--replace"], paths("edited", "untracked"));
    const tree = this.writeTree();
    const edits = diffTrees(this.git, head, tree);
    const unwanted = edits.filter((edit) => !isWanted(edit));
    if (unwanted.length === 0) return { tree, edits };
    this.apply(unwanted.map(reversed));
    return { tree: this.writeTree(), edits: edits.filter(isWanted) };
  }

  changes(): WorkChange[] {
    // A checkout takes a file for edited if the index has another time for it, so the refresh must be written.
    return listChanges(this.git.with({ GIT_OPTIONAL_LOCKS: "1" }));
  }

  private update(options: readonly string[], paths: readonly string[]): void {
    if (paths.length > 0) this.git.bytes(["update-index", ...options, "-z", "--stdin"], nulList(paths));
  }

  apply(edits: readonly TreeEdit[]): void {
    stageEdits(this.git, edits);
  }

  writeTree(): string {
    return this.git.line(["write-tree"]);
  }

  /** Writes files of this index as a checkout would: with filters, line ends, modes and symlinks. */
  write(paths: readonly string[], ...options: string[]): void {
    if (paths.length > 0) this.git.bytes(["checkout-index", "--force", ...options, "-z", "--stdin"], nulList(paths));
  }
}

/** Stores the content of files that have no id yet. */
export function storeFiles(git: Git, files: readonly TreeEdit["file"][]): void {
  const fresh = files.flatMap((file) => (file && !file.id ? [file] : []));
  for (const [index, id] of writeBlobs(git, fresh.map(contentOf)).entries()) fresh[index].id = id;
}

/** Deletions go first, since a file may give way to a folder of its name. */
export function stageEdits(git: Git, edits: readonly TreeEdit[]): void {
  storeFiles(
    git,
    edits.map(({ file }) => file),
  );
  const removed = edits.flatMap(({ path, old, file }) => (file ? [] : [`0 ${old?.id}\t${path}`]));
  setEntries(git, [
    ...removed,
    ...edits.flatMap(({ path, file }) => (file ? [`${file.mode} ${file.id}\t${path}`] : [])),
  ]);
}
