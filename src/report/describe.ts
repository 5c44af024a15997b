import { formatJson } from "../merge/data/data.js";
import { trimmed } from "../merge/diff/comparison.js";
import { type ErrorCode, isNumbered } from "../merge/model/errors.js";
import {
  type Conflict,
  type ConflictType,
  type Notice,
  type Overlap,
  type Settled,
  WHOLE_FILE,
} from "../merge/model/result.js";
import { SIDES, type Version } from "../merge/model/sides.js";
import { clip, printable } from "./escape.js";
import { OVERLAPS, REASONS } from "./reasons.js";

/** A key that is a sentence, as in gettext, is known by how it begins. */
const LONG_KEY = /(\["(?:[^"\\]|\\.){50})(?:[^"\\]|\\.){5,}"\]/gu;

const TYPES: Record<ConflictType, string> = {
  modify_modify: "both changed",
  add_add: "both added",
  modify_delete: "local changed, remote deleted",
  delete_modify: "remote changed, local deleted",
  type_mismatch: "both changed, types differ",
};

export function typeInWords(conflict: Conflict): string {
  const holders = SIDES.filter((side) => side in conflict);
  return conflict.type === "add_add" && holders.length === 1 ? `${holders[0]} added` : TYPES[conflict.type];
}

export function isInText({ path }: Pick<Conflict, "path">): boolean {
  return path.startsWith("line ");
}

export function reasonOf(conflict: Conflict): string | undefined {
  return conflict.reason && REASONS[conflict.reason];
}

export function location(file: string, line?: number): string {
  return printable(file) + (line === undefined ? "" : `:${line}`);
}

/** One version's value on one line. Of a long value it shows the part where the sides begin to differ. */
export function shortValue(conflict: Conflict, version: Version, length = 40): string {
  if (!(version in conflict)) return "(absent)";
  const written = (each: Version): string =>
    formatJson(isInText(conflict) ? String(conflict[each] ?? "").trim() : conflict[each]);
  const text = written(version);
  const differsAt = trimmed(written("local"), written("remote")).start;
  const from =
    text.length > length && differsAt > length / 2
      ? Math.min(differsAt - Math.floor(length / 4), text.length - length + 1)
      : 0;
  return printable(clip(from > 0 ? `…${text.slice(from)}` : text, length));
}

/** Where in a data file something is; empty in text and for a whole file. */
export function keyOf({ path, within }: Pick<Conflict, "path" | "within">): string {
  if (isInText({ path }) || path === WHOLE_FILE) return "";
  return printable(within ? `${within} ${path.replace(/^.*?\]\.?/, "")}`.trim() : path.replace(LONG_KEY, '$1…"]'));
}

export function describeConflict(file: string, conflict: Conflict): string {
  const values = `local ${shortValue(conflict, "local")}, remote ${shortValue(conflict, "remote")}`;
  const details = [
    conflict.path === WHOLE_FILE ? undefined : values,
    reasonOf(conflict),
    conflict.hint && printable(conflict.hint),
  ];
  const parts = [location(file, conflict.line), keyOf(conflict), typeInWords(conflict)];
  return [...parts, details.filter(Boolean).join("; ")].filter(Boolean).join(": ");
}

export function describeSettled(file: string, settled: Settled): string {
  return `${location(file, settled.line)}: ${settlementOf(settled)}`;
}

/** `describeSettled` without the file and line. */
export function settlementOf(settled: Settled): string {
  const { resolution } = settled;
  const key = keyOf(settled);
  if (resolution === "both") return `${key} kept both`.trim();
  if (settled.rule === "generated") return `${key} kept ${resolution}'s, dropped those of the other side's run`;
  const dropped = SIDES.filter((side) => side !== resolution).map((side) => {
    if (settled.path === WHOLE_FILE) return `${side}'s version`;
    return side in settled ? `${side}'s ${shortValue(settled, side, 80)}` : `${side}'s deletion`;
  });
  const hint = settled.hint ? `; ${printable(settled.hint)}` : "";
  const taken = settled.rule ? `the newer ${printable(clip(formatJson(keptValue(settled)), 80))}` : resolution;
  return `${key} took ${taken}, dropped ${dropped.join(" and ")}${hint}`.trim();
}

export function keptValue(settled: Settled): unknown {
  return settled.resolution === "manual" || settled.resolution === "both" ? settled.value : settled[settled.resolution];
}

export function describeOverlap(file: string, overlap: Pick<Overlap, "type" | "line" | "merged">): string {
  const text = overlap.merged?.trim();
  return `${location(file, overlap.line)}: ${OVERLAPS[overlap.type]}${text ? `: ${printable(clip(formatJson(text), 120))}` : ""}`;
}

export function withCode(code: ErrorCode | undefined, message: string): string {
  return isNumbered(code) ? `${code} ${message}` : message;
}

export function describeNotice(file: string, { code, message }: Notice): string {
  return `${location(file)}: ${withCode(code, printable(message))}`;
}

/** Whether a person should read what the merge made of an overlap. */
export function needsReading(overlap: Pick<Overlap, "type">): boolean {
  return overlap.type !== "both_inserted";
}
