import { rmSync } from "node:fs";
import type { Locations } from "../git/repository.js";
import { parseObject, readText, statePath, writeAtomically } from "./files.js";

/** A work tree in which only some files were replaced by those of the commit `of`. */
export interface PartialRefresh {
  /** A commit that has, for each file, the version that it grew from. */
  base: string;
  of: string;
}

/** Written before a sync pushes and removed when it is done, so that the next sync can finish one that was cut short. */
export interface Journal {
  version: 1;
  branch: string;
  /** The branch's commit before the sync; null if it had none. */
  head: string | null;
  /** The commit of the work tree as the sync found it; null if there was nothing to commit. */
  local: string | null;
  /** The commit that is pushed, and that the work tree is brought to. */
  merged: string;
  /** Set once the push is done and the new files are ready to be moved into place. */
  refreshing?: boolean;
  partial?: PartialRefresh;
}

type Place = Pick<Locations, "gitDir">;

function journalPath(repo: Place): string {
  return statePath(repo, "sync-journal.json");
}

export function readJournal(repo: Place): Journal | undefined {
  return parseObject(readText(journalPath(repo))) as Journal | undefined;
}

export function writeJournal(repo: Place, journal: Journal): void {
  writeAtomically(journalPath(repo), JSON.stringify(journal));
}

export function clearJournal(repo: Place): void {
  rmSync(journalPath(repo), { force: true });
}
