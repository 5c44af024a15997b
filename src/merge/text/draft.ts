import { splitLines } from "../diff/lines.js";
import { printChunks } from "../markers/printer.js";
import type { MarkerOptions } from "../model/options.js";
import {
  type Choice,
  type Chunk,
  type Conflict,
  type ConflictReason,
  changeType,
  chunkIn,
  conflictType,
  emptyReport,
  type MergeResult,
  type Overlap,
  type Settled,
  settledAs,
} from "../model/result.js";
import { decide, mapVersions, SIDES, type Side, VERSIONS, type Versions } from "../model/sides.js";

/** A conflict between stretches of text that start on `baseLine` of the base, from 0. */
export function textConflict(versions: Versions<string>, baseLine: number, reason?: ConflictReason): Conflict {
  const present = mapVersions(versions, (text) => text !== "");
  const conflict: Conflict = { path: `line ${baseLine + 1}`, type: conflictType(present) };
  for (const version of VERSIONS) if (present[version]) conflict[version] = versions[version];
  return reason ? { ...conflict, reason } : conflict;
}

type Notes = Pick<MergeResult, "autoMerged" | "overlaps" | "settled" | "conflicts">;

interface Note {
  list: keyof Notes;
  item: { line?: number };
  chunk: number;
}

/** One line of a draft or one whole conflict, with what was noted there. */
export interface Part {
  chunk: Chunk;
  conflict?: Conflict;
  notes: Note[];
}

/** Collects a text merge in order, and gives everything its line once the markers are printed. */
export class Draft {
  readonly chunks: Chunk[] = [];
  readonly result = emptyReport("lines");
  private readonly placed: Note[] = [];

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
      this.note("autoMerged", { path, source: identical ? "both_identical" : side, type, line: 0 });
    }
    for (const overlap of overlaps) this.overlap(overlap);
    this.text(text);
  }

  /** Notes an overlap in the text that comes next. */
  overlap(overlap: Overlap): void {
    this.note("overlaps", { ...overlap });
  }

  settled(text: string, conflict: Conflict, choice: Choice): void {
    this.note("settled", settledAs(conflict, choice));
    this.text(text);
  }

  /** Notes what another engine settled in the text that comes next. Its line counts from 0. */
  report(settled: Settled): void {
    this.note("settled", { ...settled });
  }

  conflict(versions: Versions<string>, conflict: Conflict): void {
    this.note("conflicts", conflict);
    this.chunks.push(versions);
  }

  /** The text so far, with one side taken at each conflict. */
  view(side: Side): string {
    return this.chunks.map((chunk) => chunkIn(chunk, side)).join("");
  }

  /** Takes the draft apart, for another to be made from it. */
  parts(): Part[] {
    const parts: Part[] = [];
    const starts = this.chunks.map((chunk) => {
      const start = parts.length;
      for (const each of typeof chunk === "string" ? splitLines(chunk) : [chunk])
        parts.push({ chunk: each, notes: [] });
      return start;
    });
    for (const note of this.placed) {
      const part = parts[starts[note.chunk] + (note.item.line ?? 0)] ?? parts.at(-1);
      if (note.list === "conflicts") part.conflict = note.item as Conflict;
      else part?.notes.push(note);
    }
    return parts;
  }

  /** Gives the text that comes next the notes of another draft's part. */
  copyNotes({ notes }: Part): void {
    for (const { list, item } of notes) this.note(list, { ...item, line: 0 } as Notes[typeof list][number]);
  }

  finish(markers?: MarkerOptions, wrap?: (text: string, endsInMarker: boolean) => string): MergeResult {
    const { text, lines } = printChunks(this.chunks, markers);
    for (const { item, chunk } of this.placed) item.line = (item.line ?? 0) + lines[chunk];
    const endsInMarker = typeof this.chunks.findLast((chunk) => chunk !== "") === "object";
    const merged = wrap ? wrap(text, endsInMarker) : text;
    return { merged, ...this.result, hasConflicts: this.result.conflicts.length > 0 };
  }

  private note<List extends keyof Notes>(list: List, item: Notes[List][number]): void {
    (this.result[list] as (typeof item)[]).push(item);
    this.placed.push({ list, item, chunk: this.chunks.length });
  }
}
