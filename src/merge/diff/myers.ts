import { type Comparison, type Hunk, trimmed, wholeOf } from "./comparison.js";

/** Marks a shortest edit script for `range`, by Myers' linear-space method. */
export function myers(comparison: Comparison, range: Hunk): void {
  const inner = trimmed(comparison.a, comparison.b, range);
  comparison.markChanged(inner);
  // An item that the other sequence lacks cannot match, and leaving it out makes most diffs trivial.
  const rangeA = comparison.a.subarray(inner.start, inner.end);
  const rangeB = comparison.b.subarray(inner.sideStart, inner.sideEnd);
  const keptA = positionsAlsoIn(rangeA, rangeB, comparison.counts);
  const keptB = positionsAlsoIn(rangeB, rangeA, comparison.counts);
  const a = keptA.map((position) => rangeA[position]);
  const b = keptB.map((position) => rangeB[position]);
  const reach = { forward: new Int32Array(a.length + b.length + 3), backward: new Int32Array(a.length + b.length + 3) };

  const match = (i: number, j: number, length: number): void => {
    for (let k = 0; k < length; k++) {
      comparison.changedA[inner.start + keptA[i + k]] = 0;
      comparison.changedB[inner.sideStart + keptB[j + k]] = 0;
    }
  };
  const pending = [wholeOf(a, b)];
  for (let part = pending.pop(); part; part = pending.pop()) {
    const core = trimmed(a, b, part);
    match(part.start, part.sideStart, core.start - part.start);
    match(core.end, core.sideEnd, part.end - core.end);
    if (core.start === core.end || core.sideStart === core.sideEnd) continue;
    const [x, y] = midpoint(
      a.subarray(core.start, core.end),
      b.subarray(core.sideStart, core.sideEnd),
      reach,
      comparison,
    );
    pending.push(
      { ...core, end: core.start + x, sideEnd: core.sideStart + y },
      { ...core, start: core.start + x, sideStart: core.sideStart + y },
    );
  }
}

function positionsAlsoIn(items: Int32Array, others: Int32Array, seen: Int32Array): Int32Array {
  const positions = new Int32Array(items.length);
  let length = 0;
  for (let i = 0; i < others.length; i++) seen[others[i]] = 1;
  for (let i = 0; i < items.length; i++) if (seen[items[i]]) positions[length++] = i;
  for (let i = 0; i < others.length; i++) seen[others[i]] = 0;
  return positions.subarray(0, length);
}

/** The furthest x reached on each diagonal (x - y), from the start and from the end. */
interface Reach {
  forward: Int32Array;
  backward: Int32Array;
}

/** A point on a shortest path, found by searching from both ends until the searches meet. */
function midpoint(a: Int32Array, b: Int32Array, reach: Reach, comparison: Comparison): [number, number] {
  const { forward, backward } = reach;
  const n = a.length;
  const m = b.length;
  const zero = m + 1;
  const goal = n - m;
  const odd = (goal & 1) === 1;
  let [low, high, backLow, backHigh] = [0, 0, goal, goal];
  forward[zero] = 0;
  backward[zero + goal] = n;

  for (;;) {
    let steps = high - low + 2;
    if (low > -m) forward[zero + --low - 1] = -1;
    else low++;
    if (high < n) forward[zero + ++high + 1] = -1;
    else high--;
    for (let k = high; k >= low; k -= 2) {
      let x = Math.max(forward[zero + k - 1] + 1, forward[zero + k + 1]);
      for (; x < n && x - k < m && a[x] === b[x - k]; x++) steps++;
      forward[zero + k] = x;
      if (odd && k >= backLow && k <= backHigh && backward[zero + k] <= x) return [x, x - k];
    }

    if (backLow > -m) backward[zero + --backLow - 1] = n + m + 2;
    else backLow++;
    if (backHigh < n) backward[zero + ++backHigh + 1] = n + m + 2;
    else backHigh--;
    for (let k = backHigh; k >= backLow; k -= 2) {
      let x = Math.min(backward[zero + k - 1], backward[zero + k + 1] - 1);
      for (; x > 0 && x - k > 0 && a[x - 1] === b[x - k - 1]; x--) steps++;
      backward[zero + k] = x;
      if (!odd && k >= low && k <= high && x <= forward[zero + k]) return [x, x - k];
    }
    comparison.spend(steps);
  }
}
