import type { Repository } from "../git/repository.js";
import { staleLockfiles } from "../git/stale-lockfiles.js";
import { tidyCompanions } from "../store/companion.js";
import { readState } from "../store/files.js";
import { clearReviewLog, loggedOperation } from "../store/review-log.js";
import { moveWatermark } from "../store/watermark.js";
import { afterSwitch, mergedWithoutRules } from "./missing-rules.js";

/** Runs when a merge, pull or rebase has finished, or on a switch to a branch without rules. Gives what to tell the user. */
export function afterMerge(repo: Repository, hook: string): string[] {
  if (hook === "post-checkout" && readState(repo, "rebase-merge/head-name") === undefined) return afterSwitch(repo);

  // A rebase may still be on its detached HEAD.
  const rebasing = /^refs\/heads\/(.+)/.exec(readState(repo, "rebase-merge/head-name") ?? "")?.[1];
  moveWatermark(repo, repo.commit("HEAD"), repo.branch() ?? rebasing);

  // If no driver ran this time, the review log is still that of an earlier operation.
  const logged = loggedOperation(repo);
  const startedAt =
    hook === "post-commit"
      ? repo.commit("HEAD^")
      : (readState(repo, "rebase-merge/orig-head") ?? repo.commit("ORIG_HEAD"));
  if (logged && logged.from !== startedAt) clearReviewLog(repo);
  const isMerge = hook === "post-merge" || hook === "post-commit";
  const byLines = isMerge && startedAt && logged?.from !== startedAt ? mergedWithoutRules(repo, startedAt) : [];
  return [...tidyCompanions(repo, false).notes, ...byLines, ...staleLockfiles(repo, lastMerge(repo, hook))];
}

function lastMerge(repo: Repository, hook: string): { merged?: string; sides: string[] } {
  // A squash leaves its result in the index.
  if (hook === "post-merge" && readState(repo, "SQUASH_MSG") !== undefined) return { sides: ["HEAD"] };
  const onto = readState(repo, "rebase-merge/onto");
  const oldTip = readState(repo, "rebase-merge/orig-head") ?? "ORIG_HEAD";
  return { merged: "HEAD", sides: onto ? [oldTip, onto] : ["HEAD^1", "HEAD^2"] };
}
