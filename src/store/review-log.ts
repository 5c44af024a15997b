import { closeSync, existsSync, openSync, readSync, rmSync } from "node:fs";
import type { Locations } from "../git/repository.js";
import { textIn } from "../merge/encoding/encoding.js";
import type { FileResult } from "../merge/file.js";
import type { Change, Settled } from "../merge/model/result.js";
import { mapVersions, type Side } from "../merge/model/sides.js";
import type { PathOutcome } from "../merge/tree/merge.js";
import { needsReading } from "../report/describe.js";
import { clip } from "../report/escape.js";
import { type PlacedOverlap, withSurroundings } from "../report/surroundings.js";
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
  overlaps: PlacedOverlap[];
  settled: Settled[];
  changes: Change[];
  /** How many more changes there were than are listed. */
  moreChanges: number;
  /** `review` has shown them. */
  seen?: boolean;
}

export interface ReviewLog {
  version: 1;
  operation: Operation;
  time: string;
}

/** Decisions with the operation that made them. */
export type Dated = Decisions & ReviewLog;

function logPath(repo: Locations): string {
  return statePath(repo, "review.jsonl");
}

/** What earlier operations decided, and nobody had seen when the log was replaced. */
function backlogPath(repo: Locations): string {
  return statePath(repo, "review-backlog.jsonl");
}

export function decisionsOf(
  file: string,
  result: Pick<FileResult, "overlaps" | "settled" | "autoMerged"> & { content?: Uint8Array },
  ours: Side,
): Decisions {
  const text = result.content && result.overlaps.some(needsReading) ? textIn(result.content) : "";
  return {
    file,
    ours,
    overlaps: withSurroundings(result.overlaps, text).map((overlap) => ({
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
    clearReviewLog(repo);
    const header: ReviewLog = { version: 1, operation, time: new Date().toISOString() };
    writeRecords(logPath(repo), [header]);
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

/** The backlog and then the log, oldest first. */
export function readDecisions(repo: Locations): Dated[] {
  const { files = [], ...header } = readReviewLog(repo) ?? {};
  return [...readRecords<Dated>(backlogPath(repo)), ...files.map((each) => ({ ...(header as ReviewLog), ...each }))];
}

/** Ends the log. What needs a look and was not seen goes to the backlog, and what was seen is forgotten. */
export function clearReviewLog(repo: Locations): void {
  const unseen = readDecisions(repo)
    .map((each) => ({ ...each, overlaps: each.overlaps.filter(needsReading), changes: [], moreChanges: 0 }))
    .filter(({ seen, overlaps, settled }) => !seen && overlaps.length + settled.length > 0);
  writeRecords(backlogPath(repo), unseen);
  writeRecords(logPath(repo), []);
}

export function markAsSeen(repo: Locations, shown: readonly Dated[]): void {
  const idOf = ({ operation, step, file }: Dated): string => `${operation.id} ${step} ${file}`;
  const ids = new Set(shown.filter(({ seen }) => !seen).map(idOf));
  if (ids.size === 0) return;
  const marked = <T>(record: T, dated: Dated): T => (ids.has(idOf(dated)) ? { ...record, seen: true } : record);
  // Both are read again, since a sync may have run meanwhile.
  writeRecords(
    backlogPath(repo),
    readRecords<Dated>(backlogPath(repo)).map((each) => marked(each, each)),
  );
  const log = readReviewLog(repo);
  if (!log) return;
  const { files, ...header } = log;
  writeRecords(logPath(repo), [header, ...files.map((each) => marked(each, { ...header, ...each }))]);
}

function writeRecords(path: string, records: readonly object[]): void {
  if (records.length > 0) writeAtomically(path, records.map((record) => JSON.stringify(record)).join("\n"));
  else rmSync(path, { force: true });
}
