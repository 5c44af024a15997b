import { mkdirSync, readdirSync, renameSync, rmdirSync, rmSync, type Stats } from "node:fs";
import { join } from "node:path";
import type { Repository } from "../git/repository.js";
import { encodePaths } from "../git/run.js";
import type { ScratchIndex } from "../git/scratch-index.js";
import { SteadystateError } from "../merge/errors.js";
import { foldersOf, SUBMODULE_MODE, type TreeEdit } from "../merge/tree/snapshot.js";
import { errorCode, statOf } from "../store/files.js";
import { prepareWorktreeFolder, WORKTREE_FOLDER } from "../store/watermark.js";

/** Beyond this many paths it is cheaper to have git look at every file than to match each against the list. */
const MAX_PATHSPECS = 100;

function isFile(file: TreeEdit["file"]): boolean {
  return file !== undefined && file.mode !== SUBMODULE_MODE;
}

/**
 * Brings edits into the work tree so that no kill can leave a file half-written or its state unknown. New files are
 * written to a staging folder and renamed into place, and deleted ones are renamed into it. So the folder's content
 * says exactly which edits are done.
 */
export class Placement {
  private readonly repo: Repository;
  private readonly edits: readonly TreeEdit[];
  private readonly seen = new Map<string, string>();

  constructor(repo: Repository, edits: readonly TreeEdit[]) {
    this.repo = repo;
    this.edits = edits;
  }

  static folderOf(repo: Repository): string {
    return join(repo.root, WORKTREE_FOLDER, "steadystate-staging");
  }

  static clean(repo: Repository): void {
    if (statOf(join(repo.root, WORKTREE_FOLDER))?.isDirectory())
      rmSync(Placement.folderOf(repo), { recursive: true, force: true });
  }

  /** The paths in the work tree that git does not know of and the edits would destroy or write through. */
  obstacles(): string[] {
    const removed = new Set(this.edits.flatMap(({ path, old }) => (old ? [path] : [])));
    const holdsOthers = (path: string): boolean => {
      if (!statOf(this.inTree(path))?.isDirectory()) return !removed.has(path);
      return readdirSync(this.inTree(path)).some((name) => holdsOthers(`${path}/${name}`));
    };
    return this.edits.flatMap(({ path, old, file }) => {
      if (!file) return [];
      const parent = foldersOf(path).find((folder) => statOf(this.inTree(folder))?.isDirectory() === false);
      if (parent !== undefined) return removed.has(parent) ? [] : [parent];
      return !isFile(old) && isFile(file) && statOf(this.inTree(path)) && holdsOthers(path) ? [path] : [];
    });
  }

  requireNoObstacles(): void {
    const [path] = this.obstacles();
    if (path === undefined) return;
    const what = statOf(this.inTree(path))?.isSymbolicLink()
      ? "write through or over the symlink"
      : "overwrite the ignored or unsaved";
    throw new SteadystateError(
      "E_INPUT",
      `refusing to ${what} '${path}' for an incoming file`,
      "Move it away and try again.",
    );
  }

  /** Writes the new files, which `index` holds, to the staging folder. */
  stage(index: ScratchIndex): void {
    prepareWorktreeFolder(this.repo);
    Placement.clean(this.repo);
    mkdirSync(join(Placement.folderOf(this.repo), "old"), { recursive: true });
    index.checkOut(
      this.edits.flatMap(({ path, file }) => (isFile(file) ? [path] : [])),
      join(Placement.folderOf(this.repo), "new"),
    );
  }

  /** Whether the files to be replaced are still as `snapshot` has them. `place` then checks that they stay so. */
  isUntouched(snapshot: ScratchIndex): boolean {
    const paths = this.edits.flatMap(({ path, old }) => (isFile(old) ? [path] : []));
    for (const { path } of this.edits) this.seen.set(path, signature(statOf(this.inTree(path))));
    if (this.obstacles().length > 0) return false;
    if (paths.length === 0) return true;
    const pathspecs = paths.length > MAX_PATHSPECS || paths.some((path) => /\p{Cs}/u.test(path)) ? [] : paths;
    const changed = new Set(
      snapshot.git.fields(["--literal-pathspecs", "diff-files", "--name-only", "-z", "--", ...pathspecs]),
    );
    return !paths.some((path) => changed.has(path));
  }

  /** Gives false, with the remaining edits undone, on meeting a file that was saved since `isUntouched`. */
  place(): boolean {
    const isAsSeen = (path: string): boolean => {
      const stats = statOf(this.inTree(path));
      return !stats || stats.isDirectory() || signature(stats) === this.seen.get(path);
    };
    for (const [index, { path, old, file }] of this.edits.entries()) {
      if (isFile(file) || !isFile(old)) continue;
      if (!isAsSeen(path)) return false;
      if (statOf(this.inTree(path))) renameSync(this.inTree(path), this.removedAt(index));
      for (const folder of foldersOf(path).reverse()) if (!removeIfEmpty(this.inTree(folder))) break;
    }
    for (const { path, old, file } of this.edits) {
      if (!file && old?.mode === SUBMODULE_MODE) removeIfEmpty(this.inTree(path));
      if (!file) continue;
      // Checked again here: where names ignore case, a symlink placed a moment ago can stand for a folder.
      const folders = [...foldersOf(path), ...(isFile(file) ? [] : [path])];
      if (!isAsSeen(path) || folders.some((folder) => statOf(this.inTree(folder))?.isDirectory() === false))
        return false;
      if (folders.length > 0) mkdirSync(this.inTree(folders[folders.length - 1]), { recursive: true });
      if (!isFile(file)) continue;
      this.removeEmptyFolders(path);
      renameSync(this.stagedAt(path), this.inTree(path));
    }
    return true;
  }

  /** The edits that an interrupted `place` got done. None can be counted on if the staging folder was deleted. */
  placed(): TreeEdit[] {
    if (!statOf(join(Placement.folderOf(this.repo), "old"))) return [];
    return this.edits.filter(({ path, old, file }, index) => {
      if (isFile(file)) return !statOf(this.stagedAt(path));
      return !isFile(old) || statOf(this.removedAt(index)) !== undefined;
    });
  }

  private removeEmptyFolders(path: string): void {
    if (!statOf(this.inTree(path))?.isDirectory()) return;
    for (const name of readdirSync(this.inTree(path))) this.removeEmptyFolders(`${path}/${name}`);
    rmdirSync(this.inTree(path));
  }

  private inTree(path: string): Buffer {
    return encodePaths(join(this.repo.root, path));
  }

  private stagedAt(path: string): Buffer {
    return encodePaths(join(Placement.folderOf(this.repo), "new", path));
  }

  private removedAt(index: number): string {
    return join(Placement.folderOf(this.repo), "old", String(index));
  }
}

function signature(stats: Stats | undefined): string {
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : "";
}

function removeIfEmpty(folder: Buffer): boolean {
  try {
    rmdirSync(folder);
    return true;
  } catch (error) {
    if (["ENOTEMPTY", "EEXIST", "ENOENT", "ENOTDIR", "EBUSY"].includes(errorCode(error) ?? "")) return false;
    throw error;
  }
}
