import { diffTrees } from "../git/store.js";
import { isInConflict, type PathOutcome } from "../merge/tree/merge.js";
import type { SharedBranch } from "./remote.js";
import { mergeRound, type Round, type RoundRequest } from "./round.js";

/**
 * The commit that takes in the remote's changes and leaves the work uncommitted. There is none if only the work settles
 * a conflict with the branch's own commits, or if a resolution dropped some of it, which a commit must then keep.
 */
export async function pulledCommit(
  round: Round,
  outcomes: readonly PathOutcome[],
  shared: SharedBranch,
  request: RoundRequest,
): Promise<string | undefined> {
  const { branch, canonical, tip, bases } = round;
  if (round.parents.length > 1 || outcomes.some(({ result }) => result?.settled.length)) return undefined;
  if (!tip || bases.includes(tip)) return canonical;
  const merge = await mergeRound(round, branch.repo.line(["rev-parse", `${tip}^{tree}`]), request);
  if (merge.outcomes.some(isInConflict)) return undefined;
  return branch.commit(merge.write(), [tip, canonical], `Sync with ${shared.name}`);
}

/** Takes the work, which the index holds as `tree`, out of it again. What was staged stays so, unless it was merged. */
export function restoreStaging({ branch, work }: Round, tree: string, commit: string): void {
  const { repo } = branch;
  const pulled = new Set(diffTrees(repo, branch.treeish(branch.head), commit).map(({ path }) => path));
  const edits = new Map(diffTrees(repo, tree, commit).map((edit) => [edit.path, edit]));
  for (const { path, isStaged, head, index } of work.changes)
    if (isStaged && !pulled.has(path)) edits.set(path, { path, old: head, file: index });
  work.disk.index.apply([...edits.values()]);
}
