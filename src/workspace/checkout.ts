import { mkdirSync, readdirSync, rmSync, type Stats, utimesSync } from "node:fs";
import { join } from "node:path";
import { hiddenPaths } from "../git/changes.js";
import type { Repository } from "../git/repository.js";
import { decodePaths, encodePaths, nulList } from "../git/run.js";
import { ScratchIndex } from "../git/scratch-index.js";
import type { Settings } from "../git/settings.js";
import { groupBy } from "../merge/basics/group.js";
import { folded, foldersOf } from "../merge/basics/paths.js";
import { SteadystateError } from "../merge/model/errors.js";
import { SUBMODULE_MODE, type TreeEdit } from "../merge/tree/snapshot.js";
import { pathArgument } from "../report/escape.js";
import { errorCode, renameWhenFree, statOf } from "../store/files.js";
import { isAsSeen, type Seen, Swap, see } from "./swap.js";

const READ_TREE = ["read-tree", "-m", "-u", "--no-recurse-submodules"];

export interface CheckoutPlan {
  /** Holds `from`, with the size and time of each file. Afterwards it holds `to`. */
  index: ScratchIndex;
  from: string;
  to: string;
  /** Between the two trees. */
  edits: readonly TreeEdit[];
  /** Other files that are to be written anew, unless they have been edited. */
  rewrites?: readonly string[];
  /** In the git folder, and for this checkout alone. The caller removes it with `Checkout.clean`. */
  folder: string;
  settings: Settings;
}

/**
 * Takes the work tree from one tree to another. Git writes the files as in a pull, but into a folder of ours, from which
 * they are swapped in. That spares ignored files, and whatever is saved meanwhile.
 */
export class Checkout {
  /** Whether any file may have changed. */
  hasBegun = false;
  private readonly repo: Repository;
  private readonly plan: CheckoutPlan;
  private readonly written: string;
  private rewrites: readonly string[] = [];
  /** The files that are to go, from before git found them unedited. */
  private seen: Seen[] = [];

  constructor(repo: Repository, plan: CheckoutPlan) {
    this.repo = repo;
    this.plan = plan;
    this.written = join(plan.folder, "new");
  }

  /** Removes a checkout's folder, and first puts back a save that a killed one had set aside. */
  static clean(root: string, folder: string): void {
    Swap.recover(root, join(folder, "old"));
    rmSync(folder, { recursive: true, force: true });
  }

  /** All three steps. Each gives the reason if it fails. */
  run(): SteadystateError | undefined {
    return this.check() ?? this.prepare() ?? this.finish();
  }

  /** Changes nothing. */
  check(): SteadystateError | undefined {
    const { index, from, to, edits, rewrites = [] } = this.plan;
    if (edits.length === 0) return undefined;
    const obstacle = this.obstacle();
    if (obstacle) return obstacle;
    const replaced = edits
      .filter(({ path, old }) => old && old.mode !== SUBMODULE_MODE && !this.fileAbove(path))
      .map(({ path }) => path);
    const seen = [...replaced, ...rewrites].map((path) => see(this.repo.root, path));
    const edited = new Set(rewrites.length > 0 ? index.git.fields(["diff-files", "--name-only", "-z"]) : []);
    this.rewrites = rewrites.filter((path) => !edited.has(path));
    const going = new Set([...replaced, ...this.rewrites]);
    this.seen = seen.filter(({ path }) => going.has(path));

    const { ok, stderr } = index.git.attempt([...READ_TREE, "--dry-run", from, to]);
    if (ok) return undefined;
    const hidden = hiddenPaths(index.git, replaced).find((path) => stderr.includes(`'${path}'`));
    if (!hidden) return new SteadystateError("E_GIT", `git could not update your files: ${stderr}`);
    return new SteadystateError(
      "E_INPUT",
      `an incoming change would overwrite your edit of '${hidden}', which is marked skip-worktree or assume-unchanged`,
      `Set the edit aside, or have it merged: git update-index --no-skip-worktree -- ${pathArgument(hidden)} (or --no-assume-unchanged)`,
    );
  }

  /** Has git write the new files. This is what takes time and runs filters, and it changes nothing in the work tree. */
  prepare(): SteadystateError | undefined {
    const { index, from, to, edits, folder, settings } = this.plan;
    if (edits.length === 0) return undefined;
    Checkout.clean(this.repo.root, folder);
    mkdirSync(this.written, { recursive: true });
    const next = new ScratchIndex(this.repo, join(folder, "index"), index.path);
    const git = next.git.with({
      GIT_DIR: this.repo.gitDir,
      GIT_WORK_TREE: this.written,
      STEADYSTATE_TOP: this.repo.root,
    });
    // A filter may be a script of the work tree, or read its settings there.
    const filters = settings
      .matching(/^filter\..*\.(?:smudge|process)$/)
      .flatMap(([key, command]) =>
        command ? ["-c", `${key}=cd "$STEADYSTATE_TOP" || exit; GIT_WORK_TREE=$STEADYSTATE_TOP; ${command}`] : [],
      );
    const options = [...filters, "-c", "core.fsmonitor=false"];
    let done = git.attempt([...options, ...READ_TREE, from, to]);
    if (done.ok && this.rewrites.length > 0)
      done = git.attempt([...options, "checkout-index", "--index", "-z", "--stdin"], nulList(this.rewrites));
    if (!done.ok) {
      const what = /filter/.test(done.stderr)
        ? "a filter failed on an incoming file"
        : "git could not write the incoming files";
      throw new SteadystateError("E_GIT", `${what}: ${done.stderr}`, "Nothing was changed. Mend that, and try again.");
    }
    // Git reads a file again if it is no older than the index, and could not do so from that folder.
    const before = statOf(index.path);
    if (before) utimesSync(next.path, before.atime, before.mtime);
    return this.namesakes();
  }

  /** Swaps the files in. One that was saved meanwhile stays as it is. */
  finish(): SteadystateError | undefined {
    const { index, edits, folder } = this.plan;
    if (edits.length === 0) return undefined;
    const late = this.seen.find((seen) => !isAsSeen(this.repo.onDisk(seen.path), seen));
    const failure = late ? savedMeanwhile(late.path) : (this.obstacle() ?? this.swap());
    if (failure) return failure;
    renameWhenFree(join(folder, "index"), index.path);
    // A file's ctime changes when it gains or loses a link, so the index learns it once the other link is gone.
    rmSync(this.written, { recursive: true, force: true });
    // This fails only over a conflict, of which the index has none.
    index.git.attempt(["update-index", "-q", "--ignore-submodules", "--refresh"]);
    return undefined;
  }

  private swap(): SteadystateError | undefined {
    const { root } = this.repo;
    const swap = Swap.begin(root, join(this.plan.folder, "old"), this.seen);
    const indexOf = new Map(this.seen.map(({ path }, index) => [path, index]));
    const failures: SteadystateError[] = [];
    const step = (path: string, action: () => boolean): void => {
      try {
        if (!action()) failures.push(savedMeanwhile(path));
      } catch (error) {
        if (!errorCode(error)) throw error;
        if (indexOf.has(path)) swap.putBack(indexOf.get(path) as number);
        const hint = "Close the program that has it open, or check its permissions, and run the command again.";
        failures.push(new SteadystateError("E_INPUT", `could not replace '${path}' (${errorCode(error)})`, hint));
      }
    };
    const remove = (path: string): boolean => !indexOf.has(path) || swap.remove(indexOf.get(path) as number);
    const coming = this.filesWritten();
    this.hasBegun = true;
    // Deletions go first, since a file may give way to a folder of its name, or to another spelling of it.
    for (const { path } of this.plan.edits.filter((edit) => edit.old && !coming.has(edit.path))) {
      step(path, () => remove(path));
      if (!this.fileAbove(path)) swap.prune(path);
    }
    for (const [path, source] of coming) {
      step(path, () => {
        if (!remove(path)) return false;
        if (this.stat(path)?.isDirectory() && !statOf(source)?.isDirectory())
          for (const inner of leavesOf(root, path)) swap.prune(inner);
        return swap.add(path, source);
      });
    }
    return [...failures, ...swap.end().map(savedMeanwhile)][0];
  }

  /** By path. A sparse checkout has fewer than the edits, and may have files that its patterns have come to include. */
  private filesWritten(): Map<string, Buffer> {
    const planned = [...this.plan.edits.flatMap(({ path, file }) => (file ? [path] : [])), ...this.rewrites];
    const known = new Set(planned.map(folded));
    const isSparse = this.plan.settings.isEnabled("core.sparsecheckout");
    const others = [...(isSparse ? leavesOf(this.written, "") : [])].filter((path) => path && !known.has(folded(path)));
    const sources = [...planned, ...others].map((path) => [path, encodePaths(join(this.written, path))] as const);
    const submodules = new Set(
      this.plan.edits.flatMap(({ path, file }) => (file?.mode === SUBMODULE_MODE ? [path] : [])),
    );
    // A folder at a file's path was made for other files, unless it is a submodule's.
    return new Map(
      sources.filter(([path, source]) => statOf(source) && (submodules.has(path) || !statOf(source)?.isDirectory())),
    );
  }

  /** Where names ignore case or Unicode form, two incoming files may have become one. */
  private namesakes(): SteadystateError | undefined {
    const spellings = groupBy([...this.filesWritten()], ([path]) => folded(path));
    const twins = [...spellings.values()].find(
      (list) => new Set(list.map(([, file]) => statOf(file)?.ino)).size < list.length,
    );
    return twins && cannotTellApart(twins.map(([path]) => path));
  }

  /** Git takes an ignored file for worthless, but it may be the only copy of a secret or a setting. */
  private obstacle(): SteadystateError | undefined {
    const removed = groupBy(
      this.plan.edits.filter(({ old }) => old),
      ({ path }) => folded(path),
    );
    const inodeOf = (path: string): number | undefined => this.stat(path)?.ino;
    // Where names ignore case or Unicode form, it may be removed under another spelling.
    const stays = (path: string): boolean =>
      !this.stat(path)?.isDirectory() &&
      !removed.get(folded(path))?.some((edit) => inodeOf(edit.path) === inodeOf(path));
    for (const { path, old, file } of this.plan.edits) {
      if (!file || (old && old.mode !== SUBMODULE_MODE)) continue;
      const name = this.fileAbove(path) ?? path;
      const stats = this.stat(name);
      if (!stats || (stats.isDirectory() && file.mode === SUBMODULE_MODE)) continue;
      if (![...leavesOf(this.repo.root, name)].some(stays)) continue;
      const what = stats.isSymbolicLink() ? "write through or over the symlink" : "overwrite the unshared";
      const message = `refusing to ${what} '${name}' for an incoming file`;
      return new SteadystateError("E_INPUT", message, "Move it away and try again.");
    }
    return undefined;
  }

  /** A file or symlink that stands where the path needs a folder. */
  private fileAbove(path: string): string | undefined {
    return foldersOf(path).find((folder) => this.stat(folder)?.isDirectory() === false);
  }

  private stat(path: string): Stats | undefined {
    return statOf(this.repo.onDisk(path));
  }
}

/** The files and empty folders at or below a path. */
function* leavesOf(root: string, path: string): Generator<string> {
  const place = encodePaths(join(root, path));
  const names = statOf(place)?.isDirectory() ? readdirSync(place, "buffer") : [];
  if (names.length === 0) yield path;
  for (const name of names) yield* leavesOf(root, (path && `${path}/`) + decodePaths(name));
}

export function cannotTellApart([first, second]: readonly string[]): SteadystateError {
  const hint = "Nothing was changed. Rename one of them on a system that tells them apart.";
  return new SteadystateError("E_INPUT", `'${first}' and '${second}' are one name on this file system`, hint);
}

function savedMeanwhile(path: string): SteadystateError {
  const hint = "It is as you saved it. Run the command again.";
  return new SteadystateError("E_INPUT", `'${path}' was saved while the merge was being written`, hint);
}
