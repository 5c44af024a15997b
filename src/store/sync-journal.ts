import { rmSync } from "node:fs";
import type { Locations } from "../git/repository.js";
import { parseObject, readText, statePath, writeAtomically } from "./files.js";

/** A change of the work tree that the branch does not record yet. */
export interface Refresh {
  branch: string;
  /** The tree or commit that the files were at; null for no files. */
  from: string | null;
  /** The tree or commit that they were being brought to. */
  to: string;
  /** The commit on the remote whose changes `to` holds. */
  of: string;
  /** `planned`: no file was written. `writing`: git may have been killed in the middle of one. */
  state: "planned" | "writing" | "written";
}

/** It was written before the push, and the branch was moved only at the very end. */
interface JournalVersion1 {
  branch: string;
  head: string | null;
  local: string | null;
  merged: string;
  partial?: { base: string; of: string };
}

type Place = Pick<Locations, "gitDir">;

function journalPath(repo: Place): string {
  return statePath(repo, "sync-journal.json");
}

/** Oldest first; undefined if no sync is unfinished. */
export function readJournal(repo: Place): Refresh[] | undefined {
  const journal = parseObject(readText(journalPath(repo)));
  if (journal?.version === 1) return fromVersion1(journal as unknown as JournalVersion1);
  return Array.isArray(journal?.refreshes) ? journal.refreshes : undefined;
}

function fromVersion1({ branch, head, local, merged, partial }: JournalVersion1): Refresh[] {
  const step = (from: string | null, to: string | null | undefined): Refresh[] =>
    to && to !== from ? [{ branch, from, to, of: to, state: "written" }] : [];
  const earlier = partial ? step(`${partial.base}^`, partial.of) : [];
  return [...earlier, ...step(head, local), ...step(local ?? head, merged)];
}

export function writeJournal(repo: Place, refreshes: readonly Refresh[]): void {
  if (refreshes.length === 0) rmSync(journalPath(repo), { force: true });
  else writeAtomically(journalPath(repo), JSON.stringify({ version: 2, refreshes }));
}
