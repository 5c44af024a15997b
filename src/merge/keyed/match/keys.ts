import { numberItems } from "../../diff/numbering.js";
import { type Entries, keyItems } from "../tree/node.js";

/** For each entry of `side`, the index of the entry of `base` with its key, or -1. */
export function matchKeys(base: Entries, side: Entries): Int32Array {
  const origin = new Int32Array(side.length);
  let same = 0;
  for (; same < base.length && same < side.length && base.key(same) === side.key(same); same++) origin[same] = same;
  if (same === base.length || same === side.length) return origin.fill(-1, same);
  const { ids, distinct } = numberItems([keyItems(base), keyItems(side)]);
  const inBase = new Int32Array(distinct).fill(-1);
  for (let i = 0; i < base.length; i++) inBase[ids[0][i]] = i;
  return ids[1].map((id) => inBase[id]);
}
