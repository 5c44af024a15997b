import { MAX_DIFF_WORK, tooMuchWork } from "../model/limits.js";

/** Items [start, end) of the first sequence against [sideStart, sideEnd) of the second. */
export interface Hunk {
  start: number;
  end: number;
  sideStart: number;
  sideEnd: number;
}

/** The state of one diff: two sequences of small integers, which items differ, and the work spent. */
export class Comparison {
  readonly a: Int32Array;
  readonly b: Int32Array;
  readonly changedA: Uint8Array;
  readonly changedB: Uint8Array;
  /** Scratch, by item value. All zero between steps. */
  readonly counts: Int32Array;
  work = 0;

  constructor(a: Int32Array, b: Int32Array, distinct: number) {
    this.a = a;
    this.b = b;
    this.changedA = new Uint8Array(a.length);
    this.changedB = new Uint8Array(b.length);
    this.counts = new Int32Array(distinct);
  }

  spend(steps: number): void {
    this.work += steps;
    if (this.work > MAX_DIFF_WORK + 32 * (this.a.length + this.b.length)) throw tooMuchWork();
  }

  markChanged(range: Hunk): void {
    this.changedA.fill(1, range.start, range.end);
    this.changedB.fill(1, range.sideStart, range.sideEnd);
  }
}

export function sizeOf(range: Hunk): number {
  return range.end - range.start + range.sideEnd - range.sideStart;
}

/** The non-empty ranges that `matches`, which are in order, leave over in `range`. */
export function between(range: Hunk, matches: Iterable<Hunk>): Hunk[] {
  const gaps: Hunk[] = [];
  let { start, sideStart } = range;
  const close = (end: number, sideEnd: number): void => {
    if (end > start || sideEnd > sideStart) gaps.push({ start, end, sideStart, sideEnd });
  };
  for (const match of matches) {
    close(match.start, match.sideStart);
    start = match.end;
    sideStart = match.sideEnd;
  }
  close(range.end, range.sideEnd);
  return gaps;
}

export function indexesIn(start: number, end: number): number[] {
  // `Array.from` takes several times as long.
  const indexes: number[] = [];
  for (let index = start; index < end; index++) indexes.push(index);
  return indexes;
}

export function pairAt(index: number, sideIndex: number): Hunk {
  return { start: index, end: index + 1, sideStart: sideIndex, sideEnd: sideIndex + 1 };
}

export function wholeOf(a: { length: number }, b: { length: number }): Hunk {
  return { start: 0, end: a.length, sideStart: 0, sideEnd: b.length };
}

/** `range` without the items that open and close both of its sequences. */
export function trimmed<T>(a: ArrayLike<T>, b: ArrayLike<T>, range: Hunk = wholeOf(a, b)): Hunk {
  let { start, end, sideStart, sideEnd } = range;
  while (start < end && sideStart < sideEnd && a[start] === b[sideStart]) {
    start++;
    sideStart++;
  }
  while (start < end && sideStart < sideEnd && a[end - 1] === b[sideEnd - 1]) {
    end--;
    sideEnd--;
  }
  return { start, end, sideStart, sideEnd };
}
