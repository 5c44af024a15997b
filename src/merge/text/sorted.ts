import { commonOrdering } from "../diff/orderings.js";
import type { Span } from "../diff/regions.js";
import { SIDES, type Side } from "../model/sides.js";
import { hasWords } from "./tokens.js";

/** Fewer entries may be in sorted order by chance. */
const MIN_SORTED = 5;
/** How many entries on either hand of an insertion tell whether a list is sorted. */
export const REACH = 20;

/** The entries of a list that a side added at one place, and those around them. */
export interface Insertion {
  before: readonly string[];
  added: readonly string[];
  after: readonly string[];
}

/** Some lines of a side, with the lines of words above and below them. */
export function insertionAt(lines: readonly string[], [start, end]: Span): Insertion {
  const [above, below] = [lines.slice(Math.max(0, start - REACH), start), [...lines.slice(end, end + REACH), ""]];
  const isBreak = (line: string): boolean => !hasWords(line);
  return {
    before: above.slice(above.findLastIndex(isBreak) + 1),
    added: lines.slice(start, end),
    after: below.slice(0, below.findIndex(isBreak)),
  };
}

/** How a list is sorted, if both sides kept it so. */
export function orderAround(insertions: Record<Side, Insertion>): ((a: string, b: string) => number) | undefined {
  const sides = SIDES.map((side) => insertions[side]);
  if (sides.some(({ before, after }) => before.length + after.length < MIN_SORTED)) return undefined;
  const rank = commonOrdering(sides.map(({ before, added, after }) => [...before, ...added, ...after]));
  return rank && ((a, b) => Number(rank(a) > rank(b)) - Number(rank(a) < rank(b)));
}
