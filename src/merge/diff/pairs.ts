import { type Hunk, pairAt } from "./comparison.js";

const MAX_CELLS = 250_000;

/** Two things are taken for versions of each other from this likeness on. */
export const ALIKE = 0.5;

/**
 * Pairs the items of a hunk with their edited forms, in order, for the greatest total likeness (0 to 1).
 * Gives undefined for a hunk too large to compare each item with each.
 */
export function pairAlike(hunk: Hunk, likeness: (index: number, sideIndex: number) => number): Hunk[] | undefined {
  const rows = hunk.end - hunk.start;
  const columns = hunk.sideEnd - hunk.sideStart;
  if (rows * columns > MAX_CELLS) return undefined;
  const width = columns + 1;
  const best = new Float64Array((rows + 1) * width);
  for (let i = rows - 1; i >= 0; i--) {
    for (let j = columns - 1; j >= 0; j--) {
      const score = likeness(hunk.start + i, hunk.sideStart + j);
      const paired = score >= ALIKE ? score + best[(i + 1) * width + j + 1] : 0;
      best[i * width + j] = Math.max(paired, best[(i + 1) * width + j], best[i * width + j + 1]);
    }
  }
  const pairs: Hunk[] = [];
  for (let i = 0, j = 0; i < rows && j < columns; ) {
    if (best[i * width + j] === best[i * width + j + 1]) j++;
    else if (best[i * width + j] === best[(i + 1) * width + j]) i++;
    else pairs.push(pairAt(hunk.start + i++, hunk.sideStart + j++));
  }
  return pairs;
}

/** Pairs the items of a hunk by position, if it has as many on each side. */
export function pairInPlace(hunk: Hunk): Hunk[] | undefined {
  const length = hunk.end - hunk.start;
  if (length !== hunk.sideEnd - hunk.sideStart) return undefined;
  return Array.from({ length }, (_, k) => pairAt(hunk.start + k, hunk.sideStart + k));
}

/** How often each feature occurs in something, and how many there are in all. */
export interface Bag {
  counts: Map<string, number>;
  size: number;
}

export function bagOf(features: readonly string[]): Bag {
  const counts = new Map<string, number>();
  for (const feature of features) counts.set(feature, (counts.get(feature) ?? 0) + 1);
  return { counts, size: features.length };
}

/** What is left of `bag` when the features of `taken` are taken out. */
export function without(bag: Bag, taken: Bag): Bag {
  const left = [...bag.counts].map(([feature, count]) => [feature, count - (taken.counts.get(feature) ?? 0)] as const);
  return { counts: new Map(left.filter(([, count]) => count > 0)), size: bag.size - sharedCount(bag, taken) };
}

export function sharedCount(a: Bag, b: Bag): number {
  if (a.counts.size > b.counts.size) return sharedCount(b, a);
  let shared = 0;
  for (const [feature, count] of a.counts) shared += Math.min(count, b.counts.get(feature) ?? 0);
  return shared;
}

/** The share of their features that two things have in common. */
export function likenessOf(a: Bag, b: Bag): number {
  return a.size + b.size === 0 ? 0 : (2 * sharedCount(a, b)) / (a.size + b.size);
}
