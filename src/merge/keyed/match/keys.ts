import { numberItems } from "../../diff/numbering.js";
import { keyItems, type Node } from "../tree/node.js";

/** For each entry of an object or set `side`, the index of the entry of `base` with its key, or -1. */
export function matchKeys(base: Node, side: Node): Int32Array {
  const [a, b] = [keyItems(base), keyItems(side)];
  const origin = new Int32Array(b.length);
  let same = 0;
  for (; same < a.length && same < b.length && a.at(same) === b.at(same); same++) origin[same] = same;
  if (same === a.length || same === b.length) return origin.fill(-1, same);
  const { ids, distinct } = numberItems([a, b]);
  const inBase = new Int32Array(distinct).fill(-1);
  for (let i = 0; i < a.length; i++) inBase[ids[0][i]] = i;
  return ids[1].map((id) => inBase[id]);
}
