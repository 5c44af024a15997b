import { between, type Comparison, type Hunk, sizeOf } from "./comparison.js";

const NONE = -1;
const MANY = -2;

/**
 * Cuts `range` at runs of `width` items that occur once in each sequence, in one pass. With a width of one this is
 * patience diff; wider runs also cut text that has few distinct items. Gives undefined if there is no such run.
 */
export function splitAtAnchors(comparison: Comparison, range: Hunk, width: number): Hunk[] | undefined {
  const { a, b } = comparison;
  comparison.spend(sizeOf(range) * 2);
  const slots = 2 ** Math.ceil(Math.log2(2 * (range.end - range.start) + 2));
  const hashes = new Int32Array(slots);
  const inA = new Int32Array(slots).fill(NONE);
  const inB = new Int32Array(slots).fill(NONE);
  const slotOf = (items: Int32Array, at: number): number => {
    let hash = 0;
    for (let k = 0; k < width; k++) hash = Math.imul(hash ^ (hash >>> 15) ^ items[at + k], 0x9e3779b1) + 1;
    hash |= 0;
    let slot = (hash ^ (hash >>> 16)) & (slots - 1);
    while (inA[slot] !== NONE && hashes[slot] !== hash) slot = (slot + 1) & (slots - 1);
    hashes[slot] = hash;
    return slot;
  };

  const slotsOfA = new Int32Array(Math.max(0, range.end - range.start - width + 1));
  for (let i = 0; i < slotsOfA.length; i++) {
    const slot = slotOf(a, range.start + i);
    slotsOfA[i] = slot;
    inA[slot] = inA[slot] === NONE ? range.start + i : MANY;
  }
  for (let j = range.sideStart; j + width <= range.sideEnd; j++) {
    const slot = slotOf(b, j);
    if (inA[slot] !== NONE) inB[slot] = inB[slot] === NONE ? j : MANY;
  }

  const unique = slotsOfA.filter((slot) => inA[slot] >= 0 && inB[slot] >= 0 && a[inA[slot]] === b[inB[slot]]);
  const runs: Hunk[] = [];
  for (const index of longestIncreasing(unique.map((slot) => inB[slot]))) {
    const [i, j] = [inA[unique[index]], inB[unique[index]]];
    const last = runs.at(-1);
    if (last?.end === i && last.sideEnd === j) {
      last.end++;
      last.sideEnd++;
    } else runs.push({ start: i, end: i + 1, sideStart: j, sideEnd: j + 1 });
  }
  return runs.length > 0 ? between(range, runs) : undefined;
}

/** The indexes of a longest strictly increasing subsequence. */
export function longestIncreasing(values: ArrayLike<number>): Int32Array {
  const ends = new Int32Array(values.length);
  const previous = new Int32Array(values.length);
  let length = 0;
  for (let i = 0; i < values.length; i++) {
    let low = length > 0 && values[ends[length - 1]] < values[i] ? length : 0;
    for (let high = length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (values[ends[middle]] < values[i]) low = middle + 1;
      else high = middle;
    }
    previous[i] = low > 0 ? ends[low - 1] : -1;
    ends[low] = i;
    if (low === length) length++;
  }
  const indexes = new Int32Array(length);
  for (let k = length - 1, i = ends[k]; k >= 0; k--, i = previous[i]) indexes[k] = i;
  return indexes;
}
