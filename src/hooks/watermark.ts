import type { Repository } from "../git/repository.js";
import { tidyCompanions } from "../store/companion.js";
import { readState } from "../store/files.js";
import { clearReviewLog, loggedOperation } from "../store/review-log.js";
import { moveWatermark } from "../store/watermark.js";

/** Runs when a merge, pull or rebase has finished. Gives what to tell the user. */
export function afterMerge(repo: Repository, hook: string): string[] {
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
  return tidyCompanions(repo, false).notes;
}
