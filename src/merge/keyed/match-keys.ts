import type { Entries } from "./model.js";

/** For each entry of `side`, the index of the entry of `base` with its key, or -1. */
export function matchKeys(base: Entries, side: Entries): Int32Array {
  const origin = new Int32Array(side.length).fill(-1);
  // Both are walked in step, so only keys that were passed without a partner have to be remembered.
  const passedInBase = new Map<string | undefined, number>();
  const passedInSide = new Map<string | undefined, number>();
  for (let i = 0, j = 0; i < base.length || j < side.length; ) {
    const baseKey = i < base.length ? base.key(i) : undefined;
    const sideKey = j < side.length ? side.key(j) : undefined;
    if (baseKey === sideKey) origin[j++] = i++;
    else if (passedInBase.has(sideKey)) origin[j++] = passedInBase.get(sideKey) as number;
    else if (passedInSide.has(baseKey)) origin[passedInSide.get(baseKey) as number] = i++;
    else {
      if (baseKey !== undefined) passedInBase.set(baseKey, i++);
      if (sideKey !== undefined) passedInSide.set(sideKey, j++);
    }
  }
  return origin;
}
