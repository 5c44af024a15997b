import { hiddenPaths } from "../git/changes.js";
import { writeTreeWith } from "../git/objects.js";
import type { Repository } from "../git/repository.js";
import { nulList } from "../git/run.js";
import { type ScratchIndex, stageEdits } from "../git/scratch-index.js";
import { Settings } from "../git/settings.js";
import { diffTrees } from "../git/store.js";
import { SteadystateError } from "../merge/model/errors.js";
import type { PathOutcome, PolicyFor } from "../merge/tree/merge.js";
import type { TreeEdit } from "../merge/tree/snapshot.js";
import { statePath, statOf } from "../store/files.js";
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
  const from = snapshot.writeTree();
  const to = writeTreeWith(repo, from, conflicts.edits);
  const edits = diffTrees(repo, from, to);
  const [folder, settings] = [statePath(repo, "apply"), new Settings(repo)];
  try {
    const failure = new Checkout(repo, { index: snapshot, from, to, edits, folder, settings }).run();
    if (failure) throw failure;
  } finally {
    Checkout.clean(repo.root, folder);
  }
  if (settings.isEnabled("core.sparsecheckout")) stageOutsideSparseCheckout(repo, edits);
  conflicts.record(snapshot, repo);

  logDecisions(
    repo,
    { kind: "preview --apply", from: repo.commit("HEAD") ?? "", id: `apply ${application.commit} ${Date.now()}` },
    decisionsIn(outcomes),
  );
}

/** A change to a path that is not checked out has no file to hold it, so the index must. */
function stageOutsideSparseCheckout(repo: Repository, edits: readonly TreeEdit[]): void {
  const hidden = new Set(hiddenPaths(repo));
  const outside = edits.filter(({ path, file }) => (file ? !statOf(repo.onDisk(path)) : hidden.has(path)));
  stageEdits(repo, outside);
  const kept = outside.flatMap(({ path, file }) => (file ? [path] : []));
  repo.bytes(["update-index", "--skip-worktree", "-z", "--stdin"], nulList(kept));
}
