import { rmSync } from "node:fs";
import type { Repository } from "../git/repository.js";
import type { OverlapPolicy, Resolution } from "../merge/model/options.js";
import type { Conflict } from "../merge/model/result.js";
import { jsonText } from "../report/escape.js";
import { parseObject, readText, statePath, writeAtomically } from "./files.js";

/** A sync that stopped at conflicts. No file shows them until `resolve` opens them as a merge. */
export interface SyncStop {
  version: 1;
  branch: string;
  /** Such as `origin/main`. */
  shared: string;
  /** The commit that the shared branch was at. */
  remote: string;
  /** The options of that sync, with which the same merge can be made again. */
  overrides: { overlap?: OverlapPolicy; resolution?: Resolution };
  conflicts: { file: string; conflicts: Conflict[] }[];
  /** The commit on top of which `resolve` opened the merge. */
  openedAt?: string;
}

function stopPath(repo: Repository): string {
  return statePath(repo, "sync-stop.json");
}

function readStop(repo: Repository): SyncStop | undefined {
  const stop = parseObject(readText(stopPath(repo)));
  return typeof stop?.remote === "string" && Array.isArray(stop.conflicts) ? (stop as unknown as SyncStop) : undefined;
}

/** The stop whose conflicts still wait on this branch. None while a merge shows them, or once one has settled them. */
export function stoppedSync(repo: Repository): SyncStop | undefined {
  const stop = readStop(repo);
  if (!stop || stop.branch !== repo.branch()) return undefined;
  const [head, merging, remote] = repo.commits(["HEAD", "MERGE_HEAD", stop.remote]);
  return remote && !merging && !(head && repo.isAncestor(remote, head)) ? stop : undefined;
}

/** Whether the unfinished merge is one that `resolve` opened for a sync. The next sync commits it. */
export function isSyncMerge(repo: Repository): boolean {
  const stop = readStop(repo);
  if (!stop?.openedAt || stop.branch !== repo.branch()) return false;
  const [head, merging] = repo.commits(["HEAD", "MERGE_HEAD"]);
  // A sync that was killed may have made the commit already.
  return !!head && merging === stop.remote && (head === stop.openedAt || repo.isAncestor(merging, head));
}

export function writeSyncStop(repo: Repository, stop: Omit<SyncStop, "version">): void {
  writeAtomically(stopPath(repo), jsonText({ version: 1, ...stop }));
}

export function clearSyncStop(repo: Repository): void {
  rmSync(stopPath(repo), { force: true });
}
