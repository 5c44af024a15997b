import { join } from "node:path";
import { attributesOf } from "../git/attributes.js";
import { listIndex } from "../git/changes.js";
import { emptyTree } from "../git/objects.js";
import { ScratchIndex } from "../git/scratch-index.js";
import { diffTrees } from "../git/store.js";
import { messageOf, SteadystateError } from "../merge/errors.js";
import { isRegular, type TreeEdit } from "../merge/tree/snapshot.js";
import { statOf } from "../store/files.js";
import { type Refresh, readJournal, writeJournal } from "../store/sync-journal.js";
import { Checkout } from "../workspace/checkout.js";
import type { Indexed } from "./branch.js";
import type { Round } from "./round.js";

/** Brings the work tree to the merged tree, with a journal from which the next sync can finish the job. */
export class WorkTreeRefresh {
  readonly edits: TreeEdit[];
  private readonly round: Round;
  private readonly merged: Indexed;
  private readonly settled: string;
  private readonly checkout: Checkout;
  private readonly earlier: Refresh[];

  /** `settled` is the merged tree without its conflicts. A file in conflict must never pass for one that was merged. */
  constructor(round: Round, merged: Indexed, settled = merged.tree) {
    const { repo } = round.branch;
    const { index, tree: from } = round.work.disk;
    this.round = round;
    this.merged = merged;
    this.settled = settled;
    this.earlier = readJournal(repo) ?? [];
    this.edits = diffTrees(repo, from, merged.tree);
    this.checkout = new Checkout(repo, { index, from, to: merged.tree, edits: this.edits });
  }

  check(): SteadystateError | undefined {
    return this.checkout.check();
  }

  /** Runs the incoming files' filters once ahead, so that a slow or failing one (an LFS download) holds up no checkout. */
  tryFilters(): void {
    const { branch, work } = this.round;
    if (!branch.repo.optionalLine(["config", "--get-regexp", "^filter\\."])) return;
    const paths = this.edits.filter(({ file }) => isRegular(file)).map(({ path }) => path);
    const attributes = attributesOf(work.rules.git, paths);
    let filtered = paths.filter((path) => attributes(path).filter !== undefined);
    if (filtered.length === 0) return;
    if (branch.repo.isEnabled("core.sparseCheckout"))
      filtered = filtered.filter((path) => statOf(branch.repo.onDisk(path)));
    const index = new ScratchIndex(work.rules.git, join(branch.folder, "filters-index"), this.merged.index.path);
    try {
      index.write(filtered, `--prefix=${join(branch.folder, "filtered", "/")}`);
    } catch (error) {
      const hint = "Nothing was changed. Mend the filter, or take these changes in with `git pull`.";
      throw new SteadystateError("E_GIT", `a filter failed on an incoming file: ${messageOf(error)}`, hint);
    }
  }

  /** Notes how far this refresh is, or with no state that it is off. The files will hold the changes of `of`. */
  note(of: string, state: Refresh["state"] | undefined): void {
    if (this.edits.length === 0) return;
    const { branch, work } = this.round;
    const refresh = state ? [{ branch: branch.name, from: work.disk.tree, to: this.settled, of, state }] : [];
    writeJournal(branch.repo, [...this.earlier, ...refresh]);
  }

  /** Gives the reason if the files were not all written. */
  run(of: string): SteadystateError | undefined {
    if (this.edits.length === 0) return undefined;
    const { work } = this.round;
    const recoded = this.recodedFiles();
    this.note(of, "writing");
    const failure = this.checkout.run();
    this.note(of, !this.checkout.hasBegun ? "planned" : failure?.code === "E_GIT" ? "writing" : "written");
    if (!this.checkout.hasBegun) return failure;
    // An entry that is made anew has no time, and so is written even though its file has not changed.
    work.disk.index.apply(recoded);
    work.disk.index.write(
      recoded.map(({ path }) => path),
      "--index",
    );
    return failure;
  }

  /** Files whose encoding or line ends change by a rule alone. Git would leave them, and misread them later. */
  private recodedFiles(): TreeEdit[] {
    const { branch, work } = this.round;
    if (!work.rules.areNew) return [];
    const { git } = work.disk.index;
    const others = new Set([...this.edits.map(({ path }) => path), ...git.fields(["diff-files", "--name-only", "-z"])]);
    const paths = listIndex(git).flatMap(({ path, isHidden }) => (isHidden || others.has(path) ? [] : [path]));
    const recoded = work.rules.changing(paths, "working-tree-encoding", "eol");
    if (recoded.size === 0) return [];
    return diffTrees(git, emptyTree(branch.repo), this.merged.tree).filter(
      ({ path, file }) => recoded.has(path) && isRegular(file),
    );
  }
}
