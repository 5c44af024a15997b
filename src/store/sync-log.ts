import type { Locations } from "../git/repository.js";
import type { ChangeType } from "../merge/model/result.js";
import { appendRecord, readRecords, statePath } from "./files.js";

export interface SyncedFile {
  file: string;
  type: ChangeType;
  authors: string[];
}

export interface SyncRecord {
  version: 1;
  time: string;
  branch: string;
  shared: string;
  commit: string;
  incoming: SyncedFile[];
  outgoing: SyncedFile[];
}

function logPath(repo: Locations): string {
  return statePath(repo, "sync.jsonl");
}

export function logSync(repo: Locations, record: Omit<SyncRecord, "version" | "time">): void {
  appendRecord(logPath(repo), { version: 1, time: new Date().toISOString(), ...record });
}

/** Oldest first. */
export function readSyncLog(repo: Locations): SyncRecord[] {
  return readRecords<SyncRecord>(logPath(repo));
}
