import { between, type Comparison, type Hunk, pairAt, sizeOf } from "./comparison.js";

const MANY = -1;

/** Runs wider than one item are sampled by their hash, which picks the same ones in both sequences. */
const SAMPLE_ONE_IN = 16;

/** The places in a range where a sampled run starts, and the hash of each. */
function sample(items: Int32Array, start: number, end: number, width: number): { places: number[]; hashes: number[] } {
  const places: number[] = [];
  const hashes: number[] = [];
  for (let at = start; at + width <= end; at++) {
    let hash = 0;
    for (let k = 0; k < width; k++) hash = (Math.imul(hash ^ (hash >>> 15) ^ items[at + k], 0x9e3779b1) + 1) | 0;
    if (width > 1 && (hash >>> 20) % SAMPLE_ONE_IN !== 0) continue;
    places.push(at);
    hashes.push(hash);
  }
  return { places, hashes };
}

/**
 * Cuts `range` at runs of `width` items that occur once in each sequence, in one pass. With a width of one this is
 * patience diff; wider runs also cut text that has few distinct items. Gives undefined if there is no such run.
 */
export function splitAtAnchors(comparison: Comparison, range: Hunk, width: number): Hunk[] | undefined {
  const { a, b } = comparison;
  comparison.spend(sizeOf(range) * 2);
  const [inA, inB] = [sample(a, range.start, range.end, width), sample(b, range.sideStart, range.sideEnd, width)].map(
    ({ places, hashes }) => {
      const found = new Map<number, number>();
      for (let k = 0; k < places.length; k++) found.set(hashes[k], found.has(hashes[k]) ? MANY : places[k]);
      return found;
    },
  );
  const unique: Hunk[] = [];
  for (const [hash, i] of inA) {
    const j = inB.get(hash) ?? MANY;
    if (i !== MANY && j !== MANY && a[i] === b[j]) unique.push(pairAt(i, j));
  }
  const anchors = Array.from(longestIncreasing(unique.map((pair) => pair.sideStart)), (index) => unique[index]);
  return anchors.length > 0 ? between(range, anchors) : undefined;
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
