import { numberItems } from "../../diff/numbering.js";
import { equalRun, keyItems, type Node } from "../tree/node.js";

/** For each entry of an object or set `side`, the index of the entry of `base` with its key, or -1. */
export function matchKeys(base: Node, side: Node): Int32Array {
  const [a, b] = [keyItems(base), keyItems(side)];
  const origin = new Int32Array(b.length);
  const same = sharedOpening(base, side);
  countUp(origin, same);
  if (same === a.length || same === b.length) return origin.fill(-1, same);
  const { ids, distinct } = numberItems([a, b]);
  const inBase = new Int32Array(distinct).fill(-1);
  for (let i = 0; i < a.length; i++) inBase[ids[0][i]] = i;
  return ids[1].map((id) => inBase[id]);
}

/** How many entries at the start have the same keys. */
function sharedOpening(base: Node, side: Node): number {
  const [a, b] = [keyItems(base), keyItems(side)];
  const goesByText = !side.names && !base.entries.hasDuplicates && !side.entries.hasDuplicates;
  let same = 0;
  for (; ; same++) {
    if (goesByText) same += equalRun(base.entries, same, side.entries, same);
    if (same >= a.length || same >= b.length || a.at(same) !== b.at(same)) return same;
  }
}

function countUp(numbers: Int32Array, count: number): void {
  for (let index = 0; index < count; index++) numbers[index] = index;
}
