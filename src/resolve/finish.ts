import { type Repository, unfinishedOperation } from "../git/repository.js";
import { readStages } from "../git/stages.js";
import { SteadystateError } from "../merge/model/errors.js";
import type { Choice, Conflict, Settled } from "../merge/model/result.js";
import { tidyCompanions } from "../store/companion.js";
import { signatureOf, statOf } from "../store/files.js";
import { clearSyncStop, stoppedSync } from "../store/sync-stop.js";
import type { Answers, ConflictedFile } from "./model.js";
import { type Repair, repairLockfile } from "./repair.js";

export interface Decision {
  file: string;
  conflict: Conflict;
  /** `skipped` is still open. `by hand` is an edit that stayed in place of the choice. */
  choice: Choice | "skipped" | "by hand" | "repaired";
  /** What the file now holds there, if anything. */
  value?: unknown;
}

export interface Resolution {
  decisions: Decision[];
  staged: string[];
  /** What the staged files lack although no choice dropped it. */
  dropped: (Settled & { file: string })[];
  problems: { file: string; problem: string }[];
  repairs: (Repair & { file: string })[];
}

/** Applies the choices and stages each file that is finished. Lockfiles are repaired last, from the settled manifests. */
export function finish(repo: Repository, answers: readonly Answers[], onRepair: (path: string) => void): Resolution {
  const choices = answers.filter(({ repairs }) => !repairs);
  const result = applyChoices(repo, choices);
  for (const { path, conflicts } of answers.flatMap(({ file, repairs }) => (repairs ? file : []))) {
    onRepair(path);
    const repair = repairLockfile(repo, path);
    const choice = repair.repaired ? "repaired" : "skipped";
    result.repairs.push({ file: path, ...repair });
    result.decisions.push(...conflicts.map((conflict): Decision => ({ file: path, conflict, choice })));
    if (repair.repaired) result.staged = [...new Set([...result.staged, ...repair.staged])];
  }
  return result;
}

/** All files are checked before any is written. */
function applyChoices(repo: Repository, answers: readonly Answers[]): Resolution {
  const problemOf = ({ path, signature, problem }: ConflictedFile): string | undefined =>
    signatureOf(statOf(repo.onDisk(path))) === signature ? problem : "it was changed meanwhile, and is left as it is";
  const judged = answers.map((each) => ({ ...each, problem: problemOf(each.file) }));
  const settlements = judged.flatMap(({ file, chosen, problem }) =>
    problem ? [] : { file, chosen, ...file.settle(chosen) },
  );
  const decisions = settlements.flatMap(({ file, chosen, open, keptByHand = [], valueFor }) => {
    const openPaths = new Set(open.map(({ path }) => path));
    const settled = [...(file.byHand ?? []), ...file.conflicts]
      .filter(({ path }) => !openPaths.has(path))
      .map((conflict): Decision => {
        const choice = keptByHand.includes(conflict.path) ? undefined : chosen.get(conflict.path);
        return { file: file.path, conflict, choice: choice ?? "by hand", value: valueFor(conflict) };
      });
    return [...settled, ...open.map((conflict): Decision => ({ file: file.path, conflict, choice: "skipped" }))];
  });

  const changed = settlements.filter(({ file, chosen, open }) => open.length === 0 || chosen.size > 0 || file.isEdited);
  for (const { write } of changed) write();
  const staged = changed.filter(({ open }) => open.length === 0).map(({ file }) => file.path);
  // Entries were staged by their ids, and until git has looked at the files some commands take them for changed.
  if (staged.length > 0) repo.attempt(["update-index", "-q", "--unmerged", "--refresh"]);
  tidyCompanions(repo, true);
  return {
    decisions,
    staged,
    repairs: [],
    dropped: changed.flatMap(({ file, dropped = [] }) => dropped.map((each) => ({ file: file.path, ...each }))),
    problems: judged.flatMap(({ file, problem }) => (problem ? [{ file: file.path, problem }] : [])),
  };
}

/** Aborts the operation that stopped, as git would, and clears its companions. Gives its name. */
export function abort(repo: Repository): string {
  const operation = unfinishedOperation(repo);
  if (!operation && stoppedSync(repo)) {
    clearSyncStop(repo);
    return "sync";
  }
  if (!operation) {
    const hint =
      "After `git stash pop`, `git reset --merge` undoes it and keeps the stash, but drops whatever else is staged.";
    throw new SteadystateError(
      "E_INPUT",
      "no merge, rebase or cherry-pick is in progress",
      readStages(repo, "unmerged").size > 0 ? hint : undefined,
    );
  }
  repo.bytes([operation, "--abort"]);
  tidyCompanions(repo, true);
  return operation;
}
