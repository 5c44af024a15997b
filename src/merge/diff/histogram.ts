import { type Comparison, type Hunk, sizeOf } from "./comparison.js";

/** An item that occurs more often than this is no use as a landmark. Git uses the same number. */
const MAX_OCCURRENCES = 64;

/** Finds the common run around the rarest item, breaking ties as git's histogram diff does. */
export class Histogram {
  private readonly comparison: Comparison;
  /** By value: its first position in the range. By position: the next one with that value. */
  private readonly first: Int32Array;
  private readonly next: Int32Array;

  constructor(comparison: Comparison) {
    this.comparison = comparison;
    this.first = new Int32Array(comparison.counts.length);
    this.next = new Int32Array(comparison.a.length);
  }

  bestRun(range: Hunk): Hunk | "nothing shared" | "no rare item" {
    const { a, b, counts } = this.comparison;
    const { first, next } = this;
    for (let i = range.end - 1; i >= range.start; i--) {
      next[i] = counts[a[i]]++ === 0 ? -1 : first[a[i]];
      first[a[i]] = i;
    }

    let best: Hunk | undefined;
    let bestRarity = MAX_OCCURRENCES + 1;
    let shared = false;
    let steps = sizeOf(range);
    for (let j = range.sideStart; j < range.sideEnd; ) {
      const count = counts[b[j]];
      let resume = j + 1;
      if (count > 0) shared = true;
      for (let i = count > 0 && count <= bestRarity ? first[b[j]] : -1; i >= 0; ) {
        let rarity = count;
        let before = 0;
        let after = 1;
        while (i - before > range.start && j - before > range.sideStart && a[i - before - 1] === b[j - before - 1]) {
          rarity = Math.min(rarity, counts[a[i - ++before]]);
        }
        while (i + after < range.end && j + after < range.sideEnd && a[i + after] === b[j + after]) {
          rarity = Math.min(rarity, counts[a[i + after++]]);
        }
        steps += before + after;
        resume = Math.max(resume, j + after);
        if (rarity < bestRarity || before + after > (best ? best.end - best.start : 1)) {
          best = { start: i - before, end: i + after, sideStart: j - before, sideEnd: j + after };
          bestRarity = rarity;
        }
        for (const runEnd = i + after; i >= 0 && i < runEnd; ) i = next[i];
      }
      j = resume;
    }

    for (let i = range.start; i < range.end; i++) counts[a[i]] = 0;
    this.comparison.spend(steps);
    if (!shared) return "nothing shared";
    return best && bestRarity <= MAX_OCCURRENCES ? best : "no rare item";
  }
}
