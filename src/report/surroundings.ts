import { splitLines } from "../merge/diff/lines.js";
import type { Overlap } from "../merge/model/result.js";

/** How much of its line is kept on each side of an overlap. */
const AROUND = 60;
/** A long text is known by its first words. */
const MAX_WORDS = 50;

export interface PlacedOverlap extends Overlap {
  /** The text before and after `merged` in its line. Missing if it is not in the file in one piece. */
  around?: [string, string];
}

/** Finds the text that an overlap became, however it is wrapped or padded. */
export function patternOf({ merged = "" }: Overlap): RegExp {
  const words = merged.slice(0, 1000).match(/\S+/g) ?? [];
  const escaped = words.slice(0, MAX_WORDS).map((word) => word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(escaped.join("\\s+"), "g");
}

/** Takes the overlaps of a merge and its result. */
export function withSurroundings(overlaps: readonly Overlap[], text: string): PlacedOverlap[] {
  const lines = splitLines(text);
  return overlaps.map((overlap) => {
    const merged = overlap.merged?.trim().replaceAll("\r\n", "\n") ?? "";
    const near = lines.slice(overlap.line - 1, overlap.line + splitLines(overlap.merged ?? "").length);
    const passage = near.join("").replaceAll("\r\n", "\n");
    const start = merged === "" ? -1 : passage.indexOf(merged);
    if (start < 0) return overlap;
    const before = passage.slice(passage.lastIndexOf("\n", start) + 1, start);
    const [after] = passage.slice(start + merged.length).split("\n");
    return { ...overlap, around: [before.trimStart().slice(-AROUND), after.trimEnd().slice(0, AROUND)] };
  });
}
