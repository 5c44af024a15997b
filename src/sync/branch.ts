import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { emptyTree, parentOptions } from "../git/objects.js";
import type { Repository } from "../git/repository.js";
import { ScratchIndex } from "../git/scratch-index.js";
import { Settings } from "../git/settings.js";
import { SteadystateError } from "../merge/model/errors.js";
import type { TreeEdit } from "../merge/tree/snapshot.js";
import { readIfPresent, renameWhenFree, signatureOf, statePath, statOf } from "../store/files.js";
import { Checkout } from "../workspace/checkout.js";
import { GitTreeMerger } from "../workspace/tree-merger.js";
import { claim } from "./lock.js";

const REFLOG_MESSAGE = "steadystate sync";
/** What our lock on the index holds, by which the next sync can tell it from a running git's. */
const LOCK_CONTENT = "steadystate sync\n";
/** Editors and shell prompts take the index for a moment all the time. */
const LOCK_PATIENCE_MS = 2000;
const CHECKOUT = "checkout";

/** A scratch index, and the tree that it holds. */
export interface Indexed {
  index: ScratchIndex;
  tree: string;
}

/** The branch and its index. Nothing is changed through it unless both are still as the sync last saw them. */
export class LocalBranch {
  readonly repo: Repository;
  readonly name: string;
  readonly settings: Settings;
  /** For this sync's scratch files. */
  readonly folder: string;
  /** As last seen; undefined before the first commit. */
  head: string | undefined;
  private readonly indexPath: string;
  private indexSeen = "";

  constructor(repo: Repository, name: string) {
    this.repo = repo;
    this.name = name;
    this.settings = new Settings(repo);
    this.folder = statePath(repo, "sync");
    this.indexPath = join(repo.gitDir, "index");
  }

  get ref(): string {
    return `refs/heads/${this.name}`;
  }

  get hasIndex(): boolean {
    return this.indexSeen !== "";
  }

  /** Starts a round from the branch and the index as they are now. */
  look(): void {
    this.indexSeen = signatureOf(statOf(this.indexPath));
    this.head = this.currentHead();
  }

  treeish(commit: string | undefined | null): string {
    return commit ?? emptyTree(this.repo);
  }

  scratch(name: string, original?: ScratchIndex): ScratchIndex {
    mkdirSync(this.folder, { recursive: true });
    return new ScratchIndex(this.repo, join(this.folder, name), original?.path ?? this.indexPath);
  }

  /** The index and tree that `edits` make of `start`. */
  withEdits(start: Indexed, edits: readonly TreeEdit[], name: string): Indexed {
    if (edits.length === 0) return start;
    const index = this.scratch(name, start.index);
    index.apply(edits);
    return { index, tree: index.writeTree() };
  }

  merger(): GitTreeMerger {
    return new GitTreeMerger(this.repo, this.repo, this.folder);
  }

  checkout({ index, tree }: Indexed, to: string, edits: readonly TreeEdit[], rewrites?: readonly string[]): Checkout {
    const { repo, settings } = this;
    return new Checkout(repo, {
      index,
      from: tree,
      to,
      edits,
      rewrites,
      settings,
      folder: join(this.folder, CHECKOUT),
    });
  }

  commit(tree: string, parents: readonly (string | undefined)[], message: string): string {
    const sign = this.settings.isEnabled("commit.gpgsign") ? ["-S"] : [];
    return this.repo.line(["commit-tree", ...sign, ...parentOptions(parents), tree], `${message}\n`);
  }

  /** Whether a sync made the branch's first commit. */
  wasBegunBySync(): boolean {
    const log = this.repo.optionalLine(["log", "--walk-reflogs", "--no-show-signature", "--format=%P:%gs", this.ref]);
    return log?.split("\n").at(-1) === `:${REFLOG_MESSAGE}`;
  }

  /**
   * Runs `write` while no git command can change the index, then makes `index` the real one and moves the branch to
   * `commit`. Gives false if `write` does, or if a git command came in between.
   */
  async move(commit: string | undefined, index?: ScratchIndex, write: () => boolean = () => true): Promise<boolean> {
    const lock = `${this.indexPath}.lock`;
    for (const start = Date.now(); !claim(lock, LOCK_CONTENT); await sleep(50)) {
      if (Date.now() - start < LOCK_PATIENCE_MS) continue;
      const hint = `Sync again when it has finished. If none is running, delete ${lock}.`;
      throw new SteadystateError("E_INPUT", "another git command is using the index", hint);
    }
    // With a listener, Ctrl-C cannot end the process while it holds the lock.
    const outlast = (): void => undefined;
    process.on("SIGINT", outlast);
    try {
      if (this.currentHead() !== this.head || signatureOf(statOf(this.indexPath)) !== this.indexSeen) return false;
      if (!write()) return false;
      if (index && statOf(index.path)) renameWhenFree(this.scratch("next", index).path, this.indexPath);
      else if (index) rmSync(this.indexPath, { force: true });
      this.indexSeen = signatureOf(statOf(this.indexPath));
    } finally {
      rmSync(lock, { force: true });
      process.off("SIGINT", outlast);
    }
    return commit === this.head || this.updateRef(commit);
  }

  /** Removes what a sync that was killed left behind. Only the holder of the sync lock may call it. */
  clean(): void {
    const lock = `${this.indexPath}.lock`;
    const found = statOf(lock);
    // Under journal version 1 the lock was a link to one of these.
    const isLink = found && ["snapshot", "merged"].some((name) => statOf(join(this.folder, name))?.ino === found.ino);
    if (isLink || (found && readIfPresent(lock)?.toString("latin1") === LOCK_CONTENT)) rmSync(lock, { force: true });
    Checkout.clean(this.repo.root, join(this.folder, CHECKOUT));
    rmSync(this.folder, { recursive: true, force: true });
  }

  private currentHead(): string | undefined {
    const [commit, ref] =
      this.repo.optionalLine(["rev-parse", "HEAD", "--symbolic-full-name", "HEAD", "--"])?.split("\n") ?? [];
    if (ref ? ref === this.ref : this.repo.branch() === this.name) return commit;
    throw new SteadystateError(
      "E_INPUT",
      `the branch '${this.name}' is no longer checked out`,
      "Nothing else was shared or changed. Switch back and sync again.",
    );
  }

  private updateRef(commit: string | undefined): boolean {
    const change = commit ? ["--create-reflog", this.ref, commit] : ["-d", this.ref];
    try {
      this.repo.bytes(["update-ref", "-m", REFLOG_MESSAGE, ...change, this.head ?? ""]);
    } catch (error) {
      if (this.repo.commit(this.ref) === this.head) throw error;
      return false;
    }
    this.head = commit;
    return true;
  }
}
