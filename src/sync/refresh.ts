import { listIndex } from "../git/changes.js";
import { diffTrees } from "../git/store.js";
import type { SteadystateError } from "../merge/model/errors.js";
import type { TreeEdit } from "../merge/tree/snapshot.js";
import { statOf } from "../store/files.js";
import { type Refresh, readJournal, writeJournal } from "../store/sync-journal.js";
import type { Checkout } from "../workspace/checkout.js";
import type { Round } from "./round.js";

/** Brings the work tree to the merged tree, with a journal from which the next sync can finish the job. */
export class WorkTreeRefresh {
  readonly edits: TreeEdit[];
  private readonly round: Round;
  private readonly settled: string;
  private readonly checkout: Checkout;
  private readonly earlier: Refresh[];

  /** `settled` is the merged tree without its conflicts. A file in conflict must never pass for one that was merged. */
  constructor(round: Round, merged: string, settled = merged) {
    const { branch, work } = round;
    this.round = round;
    this.settled = settled;
    this.earlier = readJournal(branch.repo) ?? [];
    this.edits = diffTrees(branch.repo, work.disk.tree, merged);
    this.checkout = branch.checkout(work.disk, merged, this.edits, this.recodedFiles());
  }

  /** Why `run` would fail, unless a file is saved before it. Changes nothing. */
  check(): SteadystateError | undefined {
    return this.checkout.check();
  }

  /** Also gets the files ready, so that a filter that fails (an LFS download) does so before anything is pushed. */
  prepare(): SteadystateError | undefined {
    return this.check() ?? this.checkout.prepare();
  }

  /** Notes how far this refresh is, or with no state that it is off. The files will hold the changes of `of`. */
  note(of: string, state: Refresh["state"] | undefined): void {
    if (this.edits.length === 0) return;
    const { branch, work } = this.round;
    const refresh = state ? [{ branch: branch.name, from: work.disk.tree, to: this.settled, of, state }] : [];
    writeJournal(branch.repo, [...this.earlier, ...refresh]);
  }

  /** After `prepare`. Gives the reason if the files were not all written. */
  run(of: string): SteadystateError | undefined {
    this.note(of, "writing");
    const failure = this.checkout.finish();
    this.note(of, this.checkout.hasBegun ? "written" : "planned");
    return failure;
  }

  /** Files whose encoding or line ends change by a rule alone. Git would leave them, and misread them later. */
  private recodedFiles(): string[] {
    const { rules, disk } = this.round.work;
    if (!rules.areNew) return [];
    const edited = new Set(this.edits.map(({ path }) => path));
    const paths = listIndex(disk.index.git).flatMap(({ path, isHidden }) =>
      isHidden || edited.has(path) ? [] : [path],
    );
    return [...rules.changing(paths, "working-tree-encoding", "eol")].filter((path) =>
      statOf(this.round.branch.repo.onDisk(path))?.isFile(),
    );
  }
}
