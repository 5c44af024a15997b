import type { ErrorCode, SteadystateError } from "./errors.js";
import type { ChangeSource, Version, Versions } from "./sides.js";

/** Merged text, or a stretch that still has three versions. */
export type Chunk = string | Versions<string>;

export type ChangeType = "ADDED" | "MODIFIED" | "DELETED";
export type ConflictType = "modify_modify" | "add_add" | "modify_delete" | "delete_modify" | "type_mismatch";

/** A check that a merged document failed. */
export type Fault = "conservation" | "balance" | "reference" | "duplicate" | "order" | "shape";

/** Why something is a conflict, where it is not simply that two values differ. */
export type ConflictReason =
  | Fault
  | "parent"
  | "neighbours"
  | "disputed"
  | "comment"
  | "alias"
  | "encoding"
  | "binary"
  | "mode"
  | "rename"
  | "folder"
  | "name"
  | "lockfile"
  | "sealed"
  | "move"
  | "release"
  | "label"
  | "column"
  | "cell"
  | "matter"
  | "together"
  | "version";

/** What the sides could not agree on. A version in which it is absent has no field. */
export interface Conflict extends Partial<Versions<unknown>> {
  /** `$.key[0]` in keyed data, `line 12` (of the base) in text, `(file)` for a file as a whole. */
  path: string;
  type: ConflictType;
  reason?: ConflictReason;
  /** A next step that suits this conflict, such as the command that repairs a lockfile. */
  hint?: string;
  /** What people call the entry around it, where the path does not tell: `cell 3 (import os)`. */
  within?: string;
  /** Where it is in the result, from 1. */
  line?: number;
}

/** A way to settle one conflict. `text` is the value in the file's own syntax. */
export type Choice = Version | "both" | { text: string };

/** A conflict that a resolution settled, with the versions that it dropped. */
export interface Settled extends Conflict {
  resolution: Version | "both" | "manual";
  /**
   * `newer` where `steadystate-newer` settled it; a version that `bump` made is `manual`, and is given as `value`.
   * `generated` where a tool wrote both values, as with a notebook's outputs.
   */
  rule?: "newer" | "generated";
  value?: unknown;
}

/** A change that went into the result without a conflict. */
export interface Change {
  path: string;
  source: ChangeSource;
  type: ChangeType;
  line?: number;
}

/** A place where the sides touched the same text or neighbouring words, or broke a check, and the merge kept both. */
export interface Overlap extends Versions<string> {
  type: "rival_rewrite" | "delete_against_edit" | "both_inserted" | "neighbours" | Fault;
  /** In the result, from 1. */
  line: number;
  /** The text that the two sides' changes became. */
  merged?: string;
}

/** Why a coarser merge was used. */
export interface Notice {
  code?: ErrorCode;
  message: string;
  hint?: string;
}

/** What every engine returns. */
export interface MergeResult {
  /** The result. Conflicts are shown by markers, or in JSON by default by holding local's value. */
  merged: string;
  hasConflicts: boolean;
  conflicts: Conflict[];
  autoMerged: Change[];
  overlaps: Overlap[];
  settled: Settled[];
  notices: Notice[];
  /** `lines` where the result is that of git's own line merge. */
  method: "lines" | "words" | "keys";
}

export const WHOLE_FILE = "(file)";

export function chunkIn(chunk: Chunk, view: Version): string {
  return typeof chunk === "string" ? chunk : chunk[view];
}

/** A result without its text, in which nothing has been noted. */
export function emptyReport(method: MergeResult["method"]): Omit<MergeResult, "merged"> {
  return { hasConflicts: false, conflicts: [], autoMerged: [], overlaps: [], settled: [], notices: [], method };
}

export function noticeOf({ code, message, hint }: SteadystateError): Notice {
  return hint === undefined ? { code, message } : { code, message, hint };
}

export function changeType(inBase: boolean, inResult: boolean): ChangeType {
  return !inBase ? "ADDED" : inResult ? "MODIFIED" : "DELETED";
}

export function conflictType(present: Versions<boolean>): ConflictType {
  if (!present.base) return "add_add";
  if (!present.local) return "delete_modify";
  return present.remote ? "modify_modify" : "modify_delete";
}

export function settledAs(conflict: Conflict, choice: Choice): Settled {
  return { ...conflict, resolution: typeof choice === "string" ? choice : "manual" };
}

/** Whether a choice would give a document one key, label, release or moved block twice. It leaves the conflict open. */
export function wouldDouble({ reason }: Conflict, choice: Choice | undefined): boolean {
  if (reason === "move") return choice === "both" || choice === "base";
  return choice === "both" && (reason === "matter" || reason === "label" || reason === "release");
}
