import { linkSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { emptyTree } from "../git/objects.js";
import type { Repository } from "../git/repository.js";
import { ScratchIndex } from "../git/scratch-index.js";
import { SteadystateError } from "../merge/errors.js";
import { errorCode, statePath, statOf } from "../store/files.js";

/** The branch, its index and the scratch indexes of one sync. */
export class Checkout {
  readonly repo: Repository;
  readonly branch: string;
  private readonly folder: string;

  constructor(repo: Repository, branch: string) {
    this.repo = repo;
    this.branch = branch;
    this.folder = statePath(repo, "sync");
  }

  head(): string | undefined {
    return this.repo.commit(`refs/heads/${this.branch}`);
  }

  treeish(commit: string | undefined | null): string {
    return commit ?? emptyTree(this.repo);
  }

  scratch(name: "snapshot" | "merged", original = join(this.repo.gitDir, "index")): ScratchIndex {
    mkdirSync(this.folder, { recursive: true });
    return new ScratchIndex(this.repo, join(this.folder, name), original);
  }

  commit(tree: string, parents: readonly (string | undefined)[], message: string): string {
    const sign = this.repo.optionalLine(["config", "--type=bool", "--get", "commit.gpgSign"]) === "true" ? ["-S"] : [];
    return this.repo.line(
      ["commit-tree", ...sign, ...parents.flatMap((parent) => (parent ? ["-p", parent] : [])), tree],
      message,
    );
  }

  /** Makes `index` the real index and moves the branch, unless someone else has moved it from `head`. */
  advance(index: ScratchIndex, commit: string, head: string | undefined): void {
    const lock = this.indexLock();
    if (statOf(index.path)) {
      try {
        // As a link, so that if this process dies the next sync can tell that the lock is ours.
        linkSync(index.path, lock);
      } catch (error) {
        if (errorCode(error) === "EEXIST") throw this.busy();
        writeFileSync(lock, "", { flag: "wx" });
        renameSync(index.path, lock);
      }
      renameSync(lock, join(this.repo.gitDir, "index"));
      // Renaming a file over another link to it does nothing.
      if (this.holdsIndexLock()) rmSync(lock);
    }
    if (commit !== head)
      this.repo.bytes(["update-ref", "-m", "steadystate sync", `refs/heads/${this.branch}`, commit, head ?? ""]);
  }

  requireIdle(): void {
    if (this.holdsIndexLock()) rmSync(this.indexLock());
    if (statOf(this.indexLock())) throw this.busy();
  }

  clean(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  private indexLock(): string {
    return join(this.repo.gitDir, "index.lock");
  }

  private holdsIndexLock(): boolean {
    const inode = statOf(this.indexLock())?.ino;
    return inode !== undefined && ["snapshot", "merged"].some((name) => statOf(join(this.folder, name))?.ino === inode);
  }

  private busy(): SteadystateError {
    return new SteadystateError(
      "E_INPUT",
      "another git command is using the index",
      `Sync again when it has finished. If none is running, delete ${this.indexLock()}.`,
    );
  }
}
