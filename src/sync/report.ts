import type { Repository } from "../git/repository.js";
import { reportOf, type TreeReport } from "../library/trees.js";
import type { PathOutcome } from "../merge/tree/merge.js";
import { decisionsIn, logDecisions, readReviewLog } from "../store/review-log.js";
import type { SyncedFile } from "../store/sync-log.js";
import type { LeftOut } from "./left-out.js";

export interface SyncResult extends Omit<TreeReport, "autoMerged"> {
  branch: string;
  /** Such as `origin/main`. */
  shared: string;
  /** The branch's upstream, if that is not `shared`. A sync leaves it alone. */
  otherUpstream?: string;
  /** The commit that the branch is at now; null if it has none. */
  commit: string | null;
  incoming: SyncedFile[];
  outgoing: SyncedFile[];
  pushed: boolean;
  /** An editor's own files are listed only the first time that one of their kind is left out. */
  leftOut: LeftOut[];
  /** Lines that are ready to print: a limit that was passed, or a lockfile that contradicts its manifest. */
  warnings: string[];
  /** Files that someone stopped sharing, and that stay on disk. */
  unshared: string[];
  /** Files whose staged version was neither the last commit's nor the work tree's, and was kept aside. */
  keptStaged: string[];
  /** Second copies that `both` made. */
  copies: { file: string; copy: string }[];
}

export function emptyResult(names: Pick<SyncResult, "branch" | "shared" | "otherUpstream">): SyncResult {
  const lists = { incoming: [], outgoing: [], overlaps: [], settled: [], conflicts: [], warnings: [] };
  const aside = { leftOut: [], unshared: [], keptStaged: [], copies: [] };
  return { ...names, commit: null, ...lists, hasConflicts: false, pushed: false, ...aside };
}

/** Adds one round to the result. A sync takes several if a file is saved meanwhile. */
export function addRound(
  result: SyncResult,
  files: Pick<SyncResult, "incoming" | "outgoing">,
  outcomes: readonly PathOutcome[],
): void {
  const { overlaps, settled } = reportOf(outcomes);
  for (const way of ["incoming", "outgoing"] as const)
    result[way] = [...new Map([...result[way], ...files[way]].map((each) => [each.file, each])).values()];
  result.overlaps = [...result.overlaps, ...overlaps];
  result.settled = [...result.settled, ...settled];
  result.copies = [...result.copies, ...outcomes.flatMap(({ path, copy }) => (copy ? [{ file: path, copy }] : []))];
}

export function addWarnings(result: SyncResult, warnings: readonly string[]): void {
  result.warnings = [...new Set([...result.warnings, ...warnings])];
}

/** Notes for `review` what a merge decided. */
export function logRound(
  repo: Repository,
  { from = "", id, step }: { from: string | undefined; id: string; step: string },
  outcomes: readonly PathOutcome[],
): void {
  logDecisions(repo, { kind: "sync", from, id }, decisionsIn(outcomes, step));
}

export function openedMergeId(local: string | undefined, remote: string): string {
  return `sync ${local} ${remote}`;
}

export function loggedOverlaps(repo: Repository, id: string): SyncResult["overlaps"] {
  const log = readReviewLog(repo);
  const files = log?.operation.id === id ? log.files : [];
  return files.flatMap(({ file, overlaps }) => overlaps.map((overlap) => ({ ...overlap, file })));
}
