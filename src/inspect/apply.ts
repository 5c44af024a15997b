import { hiddenPaths } from "../git/changes.js";
import type { Repository } from "../git/repository.js";
import { nulList } from "../git/run.js";
import { ScratchIndex, stageEdits } from "../git/scratch-index.js";
import { diffTrees } from "../git/store.js";
import { SteadystateError } from "../merge/errors.js";
import type { PathOutcome, PolicyFor } from "../merge/tree/merge.js";
import type { TreeEdit } from "../merge/tree/snapshot.js";
import { statOf } from "../store/files.js";
import { decisionsIn, logDecisions } from "../store/review-log.js";
import { Checkout } from "../workspace/checkout.js";
import { isOverName, OpenConflicts } from "../workspace/open-conflicts.js";

export interface Application {
  /** The work tree as it was merged. */
  snapshot: ScratchIndex;
  edits: readonly TreeEdit[];
  outcomes: readonly PathOutcome[];
  policyFor: PolicyFor;
  commit: string;
}

/** Writes a previewed merge into the work tree. Conflicts are left as git leaves them, for `resolve` to finish. */
export function applyPreview(repo: Repository, application: Application): void {
  const { snapshot, outcomes } = application;
  const unwritable = outcomes.find(isOverName);
  if (unwritable) {
    throw new SteadystateError(
      "E_INPUT",
      `the conflict over the name '${unwritable.path}' cannot be written into the work tree`,
      "Nothing was changed. Add --force-local or --force-remote, or use `git merge`.",
    );
  }

  const conflicts = new OpenConflicts(repo, application);
  const merged = new ScratchIndex(repo, `${snapshot.path}-merged`, snapshot.path);
  merged.apply(conflicts.edits);
  const [from, to] = [snapshot.writeTree(), merged.writeTree()];
  const edits = diffTrees(repo, from, to);
  const failure = new Checkout(repo, { index: snapshot, from, to, edits }).run();
  if (failure) throw failure;
  stageOutsideSparseCheckout(repo, edits);
  conflicts.record(merged, repo);

  logDecisions(
    repo,
    { kind: "preview --apply", from: repo.commit("HEAD") ?? "", id: `apply ${application.commit} ${Date.now()}` },
    decisionsIn(outcomes),
  );
}

/** A change to a path that is not checked out has no file to hold it, so the index must. */
function stageOutsideSparseCheckout(repo: Repository, edits: readonly TreeEdit[]): void {
  if (!repo.isEnabled("core.sparseCheckout")) return;
  const hidden = new Set(hiddenPaths(repo));
  const outside = edits.filter(({ path, file }) => (file ? !statOf(repo.onDisk(path)) : hidden.has(path)));
  stageEdits(repo, outside);
  const kept = outside.flatMap(({ path, file }) => (file ? [path] : []));
  repo.bytes(["update-index", "--skip-worktree", "-z", "--stdin"], nulList(kept));
}
