import { type Repository, unfinishedOperation } from "../git/repository.js";
import { nulList } from "../git/run.js";
import { readStages } from "../git/stages.js";
import { SteadystateError } from "../merge/errors.js";
import type { Choice, Conflict } from "../merge/result.js";
import { tidyCompanions } from "../store/companion.js";
import type { Choices, ConflictedFile } from "./model.js";

export interface Decision {
  file: string;
  conflict: Conflict;
  /** `skipped` is still open. `by hand` is an edit that stayed in place of the choice. */
  choice: Choice | "skipped" | "by hand";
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
  const decisions = settlements.flatMap(({ file, chosen, open, keptByHand }) => {
    const isWithin = (inner: string, outer: string): boolean =>
      inner === outer || [".", "["].some((next) => inner.startsWith(outer + next));
    const openPaths = new Set(open.map(({ path }) => path));
    const settled = file.conflicts
      .filter(({ path }) => !openPaths.has(path))
      .map((conflict): Decision => {
        const isKept = keptByHand.some((path) => isWithin(path, conflict.path) || isWithin(conflict.path, path));
        return { file: file.path, conflict, choice: isKept ? "by hand" : (chosen.get(conflict.path) ?? "by hand") };
      });
    return [...settled, ...open.map((conflict): Decision => ({ file: file.path, conflict, choice: "skipped" }))];
  });

  const wasUnmerged = readStages(repo, "unmerged");
  for (const { file, open, write } of settlements) if (open.length === 0 || choices.get(file)?.size) write();
  const staged = settlements.filter(({ open }) => open.length === 0).map(({ file }) => file.path);
  const unmerged = readStages(repo, "unmerged");
  const toAdd = staged.filter((path) => unmerged.has(path) || !wasUnmerged.has(path));
  if (toAdd.length > 0) repo.bytes(["update-index", "--add", "--remove", "-z", "--stdin"], nulList(toAdd));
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
