import { printChunks } from "../markers.js";
import type { MarkerOptions } from "../options.js";
import {
  type Choice,
  type Chunk,
  type Conflict,
  type ConflictReason,
  changeType,
  conflictType,
  emptyReport,
  type MergeResult,
  type Overlap,
  type Settled,
  settledAs,
} from "../result.js";
import { decide, mapVersions, SIDES, VERSIONS, type Versions } from "../sides.js";

/** A conflict between stretches of text that start on `baseLine` of the base, from 0. */
export function textConflict(versions: Versions<string>, baseLine: number, reason?: ConflictReason): Conflict {
  const present = mapVersions(versions, (text) => text !== "");
  const conflict: Conflict = { path: `line ${baseLine + 1}`, type: conflictType(present) };
  for (const version of VERSIONS) if (present[version]) conflict[version] = versions[version];
  return reason ? { ...conflict, reason } : conflict;
}

/** Collects a text merge in order, and gives everything its line once the markers are printed. */
export class Draft {
  readonly chunks: Chunk[] = [];
  readonly result = emptyReport("lines");
  private readonly placed: { item: { line?: number }; chunk: number }[] = [];

  text(text: string): void {
    this.chunks.push(text);
  }

  /** Adds what the sides' changes to a stretch merged into. */
  merged(text: string, versions: Versions<string>, baseLine: number, overlaps: readonly Overlap[] = []): void {
    const path = `line ${baseLine + 1}`;
    const identical = versions.local === versions.remote;
    const decided = decide(versions);
    for (const side of decided ? [decided] : SIDES) {
      const type = changeType(versions.base !== "", versions[side] !== "");
      this.result.autoMerged.push(this.place({ path, source: identical ? "both_identical" : side, type, line: 0 }));
    }
    for (const overlap of overlaps) this.result.overlaps.push(this.place({ ...overlap }));
    this.text(text);
  }

  settled(text: string, conflict: Conflict, choice: Choice): void {
    this.result.settled.push(this.place(settledAs(conflict, choice)));
    this.text(text);
  }

  /** Notes what another engine settled in the text that comes next. Its line counts from 0. */
  report(settled: Settled): void {
    this.result.settled.push(this.place({ ...settled }));
  }

  conflict(versions: Versions<string>, conflict: Conflict): void {
    this.result.conflicts.push(this.place(conflict));
    this.chunks.push(versions);
  }

  finish(markers?: MarkerOptions, wrap?: (text: string, endsInMarker: boolean) => string): MergeResult {
    const { text, lines } = printChunks(this.chunks, markers);
    for (const { item, chunk } of this.placed) item.line = (item.line ?? 0) + lines[chunk];
    const endsInMarker = typeof this.chunks.findLast((chunk) => chunk !== "") === "object";
    const merged = wrap ? wrap(text, endsInMarker) : text;
    return { merged, ...this.result, hasConflicts: this.result.conflicts.length > 0 };
  }

  private place<T extends { line?: number }>(item: T): T {
    this.placed.push({ item, chunk: this.chunks.length });
    return item;
  }
}
