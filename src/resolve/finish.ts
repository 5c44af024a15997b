import { type Repository, unfinishedOperation } from "../git/repository.js";
import { readStages } from "../git/stages.js";
import { SteadystateError } from "../merge/errors.js";
import type { Choice, Conflict } from "../merge/result.js";
import { tidyCompanions } from "../store/companion.js";
import { clearSyncStop, stoppedSync } from "../store/sync-stop.js";
import type { Choices, ConflictedFile } from "./model.js";

export interface Decision {
  file: string;
  conflict: Conflict;
  /** `skipped` is still open. `by hand` is an edit that stayed in place of the choice. */
  choice: Choice | "skipped" | "by hand";
  /** What the file now holds there, if anything. */
  value?: unknown;
}

export interface Resolution {
  decisions: Decision[];
  staged: string[];
  problems: { file: string; problem: string }[];
}

/** Applies the choices and stages each file that is finished. All are checked before any is written. */
export function finish(
  repo: Repository,
  files: readonly ConflictedFile[],
  choices: ReadonlyMap<ConflictedFile, Choices>,
): Resolution {
  const settlements = files
    .filter((file) => !file.problem)
    .map((file) => {
      const chosen: Choices = choices.get(file) ?? new Map();
      return { file, chosen, ...file.settle(chosen) };
    });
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

  for (const { file, open, write } of settlements) if (open.length === 0 || choices.get(file)?.size) write();
  const staged = settlements.filter(({ open }) => open.length === 0).map(({ file }) => file.path);
  // Entries were staged by their ids, and until git has looked at the files some commands take them for changed.
  if (staged.length > 0) repo.attempt(["update-index", "-q", "--unmerged", "--refresh"]);
  tidyCompanions(repo, true);
  return {
    decisions,
    staged,
    problems: files.flatMap(({ path, problem }) => (problem ? [{ file: path, problem }] : [])),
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
