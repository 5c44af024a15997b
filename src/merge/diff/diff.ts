import { splitAtAnchors } from "./anchors.js";
import { between, Comparison, type Hunk, sizeOf, trimmed, wholeOf } from "./comparison.js";
import { Histogram } from "./histogram.js";
import { myers } from "./myers.js";
import { type Items, numberItems } from "./numbering.js";
import { slide } from "./slide.js";

/** Until this much work is spent the diff follows git's; after it, large ranges are cut up in one pass. */
const EXACT_WORK = 3_000_000;
const LARGE_RANGE = 2_000;
/** In the order in which they are tried: for most text, for few distinct items, and for changes that lie close together. */
const ANCHOR_WIDTHS = [4, 32, 1];

/** `histogram` aligns as `git merge` does. `patience` first matches the items that occur once in each sequence. */
export type DiffMethod = "histogram" | "patience";

/** The hunks that turn `a` into `b`. Needs memory linear in the input, and throws `E_LIMIT` past the work limit. */
export function diff(a: Items, b: Items, method?: DiffMethod): Hunk[] {
  return diffEach(a, [b], method)[0];
}

/** `diff` from one sequence to each of several. */
export function diffEach(a: Items, others: readonly Items[], method?: DiffMethod): Hunk[][] {
  const { ids, distinct } = numberItems([a, ...others]);
  return ids.slice(1).map((b) => diffNumbers(ids[0], b, distinct, method));
}

/** `diff` for items that are already numbered, from 0 to below `distinct`. */
function diffNumbers(a: Int32Array, b: Int32Array, distinct: number, method: DiffMethod = "histogram"): Hunk[] {
  const comparison = new Comparison(a, b, distinct);
  const { changedA, changedB } = comparison;
  const histogram = new Histogram(comparison);
  const whole = wholeOf(a, b);
  const pending = (method === "patience" && splitAtAnchors(comparison, whole, 1)) || [whole];
  for (let range = pending.pop(); range; range = pending.pop()) {
    const hurried = comparison.work + sizeOf(range) * 16 > EXACT_WORK;
    if (hurried) range = trimmed(a, b, range);
    if (range.start === range.end || range.sideStart === range.sideEnd) {
      comparison.markChanged(range);
      continue;
    }
    let parts = hurried ? cutUp(comparison, range) : undefined;
    if (!parts) {
      const run = histogram.bestRun(range);
      if (run === "nothing shared") comparison.markChanged(range);
      else if (run !== "no rare item") parts = between(range, [run]);
      else {
        if (!hurried) parts = cutUp(comparison, range);
        if (!parts) myers(comparison, range);
      }
    }
    for (const part of parts ?? []) pending.push(part);
  }

  slide(a, changedA, changedB);
  slide(b, changedB, changedA);
  const hunks: Hunk[] = [];
  for (let i = 0, j = 0; i < a.length || j < b.length; i++, j++) {
    const [start, sideStart] = [i, j];
    while (i < a.length && changedA[i]) i++;
    while (j < b.length && changedB[j]) j++;
    if (i > start || j > sideStart) hunks.push({ start, end: i, sideStart, sideEnd: j });
  }
  return hunks;
}

/** The parts of a large range between its anchors, if it has any. */
function cutUp(comparison: Comparison, range: Hunk): Hunk[] | undefined {
  if (sizeOf(range) <= LARGE_RANGE) return undefined;
  for (const width of ANCHOR_WIDTHS) {
    const parts = splitAtAnchors(comparison, range, width);
    if (parts) return parts;
  }
  return undefined;
}

/** For each item of `b`, the index of the item of `a` that it matches, or -1. */
export function origins(a: readonly string[], b: readonly string[], method?: DiffMethod): Int32Array {
  const origin = new Int32Array(b.length).fill(-1);
  for (const run of between(wholeOf(a, b), diff(a, b, method))) {
    for (let k = 0; k < run.end - run.start; k++) origin[run.sideStart + k] = run.start + k;
  }
  return origin;
}
