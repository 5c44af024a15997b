import {
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  type Stats,
  writeFileSync,
} from "node:fs";
import { posix } from "node:path";
import { hiddenPaths } from "../git/changes.js";
import type { Repository } from "../git/repository.js";
import type { ScratchIndex } from "../git/scratch-index.js";
import { SteadystateError } from "../merge/errors.js";
import { foldersOf } from "../merge/paths.js";
import { isRegular, SUBMODULE_MODE, type TreeEdit } from "../merge/tree/snapshot.js";
import { pathArgument } from "../report/escape.js";
import { signatureOf, statOf } from "../store/files.js";

/** Well below any system's limit on open files. */
const MAX_HELD_FILES = 1000;

export interface CheckoutPlan {
  /** Holds `from`, with the size and time of each file. Afterwards it holds `to`. */
  index: ScratchIndex;
  from: string;
  to: string;
  /** Between the two trees. */
  edits: readonly TreeEdit[];
}

/**
 * Has git take the work tree from one tree to another, as it does in a pull. Beyond git, it spares ignored files, and
 * keeps what is saved into a file after git has checked it.
 */
export class Checkout {
  /** Whether any file may have changed. */
  hasBegun = false;
  private readonly repo: Repository;
  private readonly plan: CheckoutPlan;

  constructor(repo: Repository, plan: CheckoutPlan) {
    this.repo = repo;
    this.plan = plan;
  }

  /** Why `run` would fail, unless a file is saved before it. Changes nothing. */
  check(): SteadystateError | undefined {
    // Only a hidden edit can be missing from the index, and a trial is slow in a large tree.
    return this.obstacle() ?? (this.hiddenPaths().length > 0 ? this.readTree("--dry-run") : undefined);
  }

  /** Gives the reason if the work tree is not at `to` afterwards. */
  run(): SteadystateError | undefined {
    const obstacle = this.obstacle();
    if (obstacle) return obstacle;
    const state = (): string => this.plan.edits.map(({ path }) => signatureOf(this.stat(path))).join();
    const before = state();
    // Git unlinks a file to replace it, so a late save into it can still be read through a descriptor.
    const held = this.plan.edits
      .filter(({ path, old }) => isRegular(old) && this.stat(path)?.isFile())
      .slice(0, MAX_HELD_FILES)
      .map(({ path }) => {
        const descriptor = openSync(this.repo.onDisk(path), "r");
        return { path, descriptor, stats: fstatSync(descriptor) };
      });
    try {
      const failure = this.readTree();
      this.hasBegun = !failure || state() !== before;
      const saved = held.filter(
        ({ path, descriptor, stats }) =>
          signatureOf(fstatSync(descriptor)) !== signatureOf(stats) && this.stat(path)?.ino !== stats.ino,
      );
      for (const { path, descriptor } of saved) this.putBack(path, readFileSync(descriptor));
      return failure ?? (saved.length > 0 ? savedMeanwhile(saved[0].path) : undefined);
    } finally {
      for (const { descriptor } of held) closeSync(descriptor);
    }
  }

  private readTree(...options: string[]): SteadystateError | undefined {
    const { index, from, to, edits } = this.plan;
    if (edits.length === 0) return undefined;
    const { ok, stderr } = index.git.attempt([
      "read-tree",
      "-m",
      "-u",
      "--no-recurse-submodules",
      ...options,
      from,
      to,
    ]);
    if (ok) return undefined;
    const hidden = this.hiddenPaths().find((path) => stderr.includes(`'${path}'`));
    if (!hidden) return new SteadystateError("E_GIT", `git could not update your files: ${stderr}`);
    const file = pathArgument(hidden);
    return new SteadystateError(
      "E_INPUT",
      `an incoming change would overwrite your edit of '${hidden}', which is marked skip-worktree or assume-unchanged`,
      `Set the edit aside, or have it merged: git update-index --no-skip-worktree -- ${file} (or --no-assume-unchanged)`,
    );
  }

  private hiddenPaths(): string[] {
    const replaced = this.plan.edits.flatMap(({ path, old }) => (old ? [path] : []));
    if (replaced.length === 0) return [];
    return hiddenPaths(this.plan.index.git, replaced);
  }

  /** Git takes an ignored file for worthless, but it may be the only copy of a secret or a setting. */
  private obstacle(): SteadystateError | undefined {
    const removed = new Set(this.plan.edits.flatMap(({ path, old }) => (old ? [path] : [])));
    const holdsOthers = (path: string): boolean =>
      this.stat(path)?.isDirectory()
        ? readdirSync(this.repo.onDisk(path)).some((name) => holdsOthers(`${path}/${name}`))
        : !removed.has(path);
    for (const { path, old, file } of this.plan.edits) {
      if (!file || (old && old.mode !== SUBMODULE_MODE)) continue;
      const name = this.fileAbove(path) ?? path;
      const stats = this.stat(name);
      if (!stats || (stats.isDirectory() && file.mode === SUBMODULE_MODE) || !holdsOthers(name)) continue;
      // Where names ignore case, this may be the very file whose other spelling is being removed.
      if (
        [...removed].some((other) => other.toLowerCase() === name.toLowerCase() && this.stat(other)?.ino === stats.ino)
      )
        continue;
      const what = stats.isSymbolicLink() ? "write through or over the symlink" : "overwrite the unshared";
      const message = `refusing to ${what} '${name}' for an incoming file`;
      return new SteadystateError("E_INPUT", message, "Move it away and try again.");
    }
    return undefined;
  }

  /** Where the path has been saved yet again, or is no file any more, the content gets a name of its own. */
  private putBack(path: string, content: Buffer): void {
    const isAsGitLeftIt = (): boolean =>
      this.plan.index.git.attempt(["--literal-pathspecs", "diff-files", "--quiet", "--", path]).ok;
    const stats = this.stat(path);
    const isFree = !this.fileAbove(path) && (!stats || (stats.isFile() && isAsGitLeftIt()));
    const name = isFree ? path : `${posix.basename(path)}.saved-${Date.now()}`;
    mkdirSync(this.repo.onDisk(posix.dirname(name)), { recursive: true });
    writeFileSync(this.repo.onDisk(name), content);
  }

  /** A file or symlink that stands where the path needs a folder. */
  private fileAbove(path: string): string | undefined {
    return foldersOf(path).find((folder) => this.stat(folder)?.isDirectory() === false);
  }

  private stat(path: string): Stats | undefined {
    return statOf(this.repo.onDisk(path));
  }
}

function savedMeanwhile(path: string): SteadystateError {
  const hint = "It is as you saved it. Run the command again.";
  return new SteadystateError("E_INPUT", `'${path}' was saved while the merge was being written`, hint);
}
