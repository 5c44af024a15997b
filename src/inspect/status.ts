import { emptyTree } from "../git/objects.js";
import { type Repository, type Unfinished, unfinishedOperation } from "../git/repository.js";
import { diffTrees, mergeBasesOf } from "../git/store.js";
import { type ChangeType, type Conflict, changeType } from "../merge/model/result.js";
import { findConflicts } from "../resolve/find.js";
import { tidyCompanions } from "../store/companion.js";
import { companionNames } from "../store/companion-file.js";
import { readJournal } from "../store/sync-journal.js";
import { stoppedSync } from "../store/sync-stop.js";
import { readWatermark, type Watermark } from "../store/watermark.js";

export interface FileChange {
  file: string;
  type: ChangeType;
}

export interface Status {
  branch: string | null;
  upstream: string | null;
  watermark: Watermark | "missing" | "damaged";
  /** What the changes are counted from. */
  base: string | null;
  local: FileChange[];
  /** The work tree against HEAD. */
  uncommitted: FileChange[];
  remote: FileChange[];
  operation: Unfinished | "sync" | null;
  /** A file with no conflicts was settled by hand and only has to be staged. */
  conflicts: { file: string; conflicts: Conflict[]; problem?: string }[];
  /** What the companions listed that were cleared just now. */
  notes: string[];
}

const TYPES: Record<string, ChangeType> = { A: "ADDED", D: "DELETED" };

function trackedChanges(repo: Repository, from: string): FileChange[] {
  const fields = repo.fields(["--no-optional-locks", "diff", "--name-status", "--no-renames", "-z", from, "--"]);
  return fields.flatMap((file, index) => (index % 2 ? [{ file, type: TYPES[fields[index - 1]] ?? "MODIFIED" }] : []));
}

/** Does not fetch: the remote side is as last seen. */
export function status(repo: Repository): Status {
  const { notes } = tidyCompanions(repo, false);
  const stopped = stoppedSync(repo);
  const head = repo.commit("HEAD");
  const upstream = repo.upstream();
  const remoteTip = upstream && repo.commit(upstream);
  const watermark = readWatermark(repo);
  const marked = typeof watermark === "string" ? undefined : watermark.last_synced_commit;
  // The watermark may hold commits that the remote has never seen, or be left over from before a reset.
  const against = remoteTip || (marked && repo.commit(marked));
  const base = (head && against && mergeBasesOf(repo, head, [against])[0]) || head;

  const companions = companionNames(repo);
  const untracked = repo
    .fields(["ls-files", "--others", "--exclude-standard", "-z"])
    .filter((file) => !companions.includes(file));
  const since = (commit: string | undefined): FileChange[] => [
    ...trackedChanges(repo, commit ?? emptyTree(repo)),
    ...untracked.map((file) => ({ file, type: "ADDED" as const })),
  ];
  const remote = remoteTip ? diffTrees(repo, base ?? emptyTree(repo), remoteTip) : [];
  return {
    branch: repo.branch() ?? null,
    upstream: upstream ?? null,
    watermark,
    base: base ?? null,
    local: since(base),
    uncommitted: since(head),
    remote: remote.map(({ path, old, file }) => ({ file: path, type: changeType(!!old, !!file) })),
    operation: unfinishedOperation(repo) ?? (stopped || readJournal(repo) ? "sync" : null),
    conflicts: [
      ...findConflicts(repo, "").map(({ path, conflicts, problem }) => ({ file: path, conflicts, problem })),
      ...(stopped?.conflicts ?? []),
    ],
    notes,
  };
}
