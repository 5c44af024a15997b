import type { ScratchIndex } from "../git/scratch-index.js";
import { diffTrees, gitStore, mergeBasesOf } from "../git/store.js";
import { reportOf, type TreeConflict } from "../library/trees.js";
import { SteadystateError } from "../merge/errors.js";
import { mergeCommits } from "../merge/tree/history.js";
import type { PathOutcome } from "../merge/tree/merge.js";
import { checkIncomingPaths } from "../merge/tree/safety.js";
import { editsBetween, isLeftOut, type TreeEdit } from "../merge/tree/snapshot.js";
import { plural } from "../report/escape.js";
import type { Journal } from "../store/sync-journal.js";
import { type PolicyRules, policiesOf } from "../workspace/policies.js";
import { debugTreeMerge } from "../workspace/tree-debug.js";
import type { Checkout } from "./checkout.js";
import { recover } from "./recover.js";

export interface RoundRequest extends Pick<PolicyRules, "overrides" | "warn"> {
  sharedName: string;
  message?: string;
  progress: (step: string) => void;
}

/** One attempt, worked out but not yet pushed. */
export interface Round {
  journal: Journal;
  snapshot: ScratchIndex;
  /** Holds the merged tree. */
  merged: ScratchIndex;
  /** From the snapshot to the merged tree. */
  edits: TreeEdit[];
  outcomes: PathOutcome[];
}

/** Takes the work tree as it is and merges it with `canonical`. Gives only the conflicts if that stops, or none if there is nothing to do. */
export async function prepareRound(
  checkout: Checkout,
  canonical: string | undefined,
  request: RoundRequest,
): Promise<Round | { conflicts: TreeConflict[] }> {
  const { repo } = checkout;
  const partial = recover(checkout, canonical);
  const head = checkout.head();
  request.progress("Looking for your changes");
  const snapshot = checkout.scratch("snapshot");
  const found = snapshot.snapshot(checkout.treeish(head));
  if (found.edits.length === 0 && head === canonical) return { conflicts: [] };
  const message = request.message ?? `Sync ${plural(found.edits.length, "file")}`;
  const local = found.edits.length > 0 ? checkout.commit(found.tree, [head], `${message}\n`) : undefined;
  const tip = local ?? head;
  const journalFor = (merged: string): Journal => ({
    version: 1,
    branch: checkout.branch,
    head: head ?? null,
    local: local ?? null,
    merged,
    partial,
  });
  const bases = tip && canonical ? mergeBasesOf(repo, tip, [canonical]) : [];
  if (tip && (!canonical || bases.includes(canonical)))
    return { journal: journalFor(tip), snapshot, merged: snapshot, edits: [], outcomes: [] };

  request.progress("Merging");
  const remote = canonical as string;
  const policies = policiesOf(repo, { otherwise: "text", overrides: request.overrides, warn: request.warn });
  const merge = await mergeCommits(gitStore(repo), {
    local: found.tree,
    remote,
    bases: partial ? [partial.base] : bases,
    policies,
  });
  debugTreeMerge(merge);
  checkIncomingPaths(
    editsBetween(merge.trees.local, merge.trees.remote).flatMap(({ path, file }) => (file ? [path] : [])),
  );
  const { conflicts } = reportOf(merge.outcomes);
  if (conflicts.length > 0) return { conflicts };

  const edits = editsBetween(merge.trees.local, merge.tree).filter(({ path }) => !isLeftOut(path));
  const merged = checkout.scratch("merged", snapshot.path);
  merged.apply(edits);
  const tree = merged.writeTree();
  // Git's index drops a path that it will not have, with no more than a warning.
  const written = diffTrees(repo, found.tree, tree);
  if (written.length !== edits.length) {
    const refused = edits.find(({ path }) => !written.some((edit) => edit.path === path));
    throw new SteadystateError(
      "E_INPUT",
      `refusing the incoming path '${refused?.path}': git does not allow it in a work tree`,
      "Nothing was changed.",
    );
  }
  const isFastForward = (!tip || bases.includes(tip)) && tree === repo.line(["rev-parse", `${remote}^{tree}`]);
  const commit = isFastForward ? remote : checkout.commit(tree, [tip, remote], `Sync with ${request.sharedName}\n`);
  return { journal: journalFor(commit), snapshot, merged, edits: written, outcomes: merge.outcomes };
}
