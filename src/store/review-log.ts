import { closeSync, existsSync, openSync, readSync, rmSync } from "node:fs";
import type { Locations } from "../git/repository.js";
import type { FileResult } from "../merge/file.js";
import type { Change, Overlap, Settled } from "../merge/result.js";
import { mapVersions, type Side } from "../merge/sides.js";
import type { PathOutcome } from "../merge/tree/merge.js";
import { clip } from "../report/escape.js";
import { appendRecord, parseObject, readRecords, statePath, writeAtomically } from "./files.js";

const MAX_CHANGES = 1000;
const MAX_TEXT = 2000;

/** A merge, rebase or sync. */
export interface Operation {
  kind: string;
  /** The commit that HEAD was at when it began. */
  from: string;
  /** Tells it from another that began there. */
  id: string;
}

/** What was decided about one file. */
export interface Decisions {
  file: string;
  /** Which commit of a rebase it was. */
  step?: string;
  /** The side that git calls ours. */
  ours: Side;
  overlaps: Overlap[];
  settled: Settled[];
  changes: Change[];
  /** How many more changes there were than are listed. */
  moreChanges: number;
}

export interface ReviewLog {
  version: 1;
  operation: Operation;
  time: string;
}

function logPath(repo: Locations): string {
  return statePath(repo, "review.jsonl");
}

export function decisionsOf(
  file: string,
  result: Pick<FileResult, "overlaps" | "settled" | "autoMerged">,
  ours: Side,
): Decisions {
  return {
    file,
    ours,
    overlaps: result.overlaps.map((overlap) => ({
      ...overlap,
      ...mapVersions(overlap, (text) => clip(text, MAX_TEXT)),
      merged: overlap.merged && clip(overlap.merged, MAX_TEXT),
    })),
    settled: result.settled,
    changes: result.autoMerged.slice(0, MAX_CHANGES),
    moreChanges: Math.max(0, result.autoMerged.length - MAX_CHANGES),
  };
}

/** Of a tree merge, in which git's ours is local. */
export function decisionsIn(outcomes: readonly PathOutcome[], step?: string): Decisions[] {
  return outcomes.flatMap(({ path, result }) => (result ? [{ ...decisionsOf(path, result, "local"), step }] : []));
}

/** The operation that the log is about. Reads only its first line, since every run of a driver asks. */
export function loggedOperation(repo: Locations): Operation | undefined {
  if (!existsSync(logPath(repo))) return undefined;
  const head = Buffer.alloc(1024);
  const descriptor = openSync(logPath(repo), "r");
  const length = readSync(descriptor, head);
  closeSync(descriptor);
  return parseObject(head.toString("utf8", 0, length).split("\n")[0])?.operation as Operation | undefined;
}

/** Adds to the log of `operation`, which replaces the log of any other. */
export function logDecisions(repo: Locations, operation: Operation, files: readonly Decisions[]): void {
  if (loggedOperation(repo)?.id !== operation.id) {
    const header: ReviewLog = { version: 1, operation, time: new Date().toISOString() };
    writeAtomically(logPath(repo), JSON.stringify(header));
  }
  for (const decisions of files) appendRecord(logPath(repo), decisions);
}

export function readReviewLog(repo: Locations): (ReviewLog & { files: Decisions[] }) | undefined {
  const [header, ...records] = readRecords<ReviewLog & Decisions>(logPath(repo));
  if (!header?.operation) return undefined;
  // A merge that was aborted and run again decided the same files again.
  const latest = new Map(records.map((record) => [`${record.step} ${record.file}`, record]));
  return { ...header, files: [...latest.values()] };
}

export function clearReviewLog(repo: Locations): void {
  rmSync(logPath(repo), { force: true });
}
