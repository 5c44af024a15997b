/**
 * Moves each run of changed items to where git puts it: opposite a change in the other sequence if it can reach one,
 * otherwise as far down as it goes. Two sides that made the same edit then get the same hunk.
 */
export function slide(items: Int32Array, changed: Uint8Array, otherChanged: Uint8Array): void {
  // By the number of unchanged items before it: whether the other sequence has a change there.
  const opposite = new Uint8Array(otherChanged.length + 1);
  for (let j = 0, unchanged = 0; j < otherChanged.length; j++) {
    if (otherChanged[j]) opposite[unchanged] = 1;
    else unchanged++;
  }

  let start = 0;
  let end = 0;
  let rank = 0;
  const up = (): boolean => {
    if (start === 0 || items[start - 1] !== items[end - 1]) return false;
    changed[--start] = 1;
    changed[--end] = 0;
    while (start > 0 && changed[start - 1]) start--;
    rank--;
    return true;
  };
  const down = (): boolean => {
    if (end === items.length || items[start] !== items[end]) return false;
    changed[start++] = 0;
    changed[end++] = 1;
    while (end < items.length && changed[end]) end++;
    rank++;
    return true;
  };

  for (; start < items.length; start = end + 1, rank++) {
    for (end = start; end < items.length && changed[end]; ) end++;
    if (end === start) continue;
    let size: number;
    let canAlign: boolean;
    do {
      size = end - start;
      while (up());
      canAlign = opposite[rank] === 1;
      while (down()) canAlign ||= opposite[rank] === 1;
    } while (size !== end - start);
    while (canAlign && !opposite[rank] && up());
  }
}
