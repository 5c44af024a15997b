/** A text's lines as numbers, equal for equal lines. A large file then needs no string for each of its lines. */
export interface NumberedLines {
  ids: Int32Array;
  /** Where each line starts, and last where the text ends. */
  starts: Int32Array;
}

function lineStarts(text: string): Int32Array {
  const starts = [0];
  for (let at = 0; at < text.length; starts.push(at)) at = text.indexOf("\n", at) + 1 || text.length;
  return Int32Array.from(starts);
}

/** Numbers the lines of several texts together. Gives also how many different lines there are. */
export function numberLines(texts: readonly string[]): { numbered: NumberedLines[]; distinct: number } {
  const allStarts = texts.map(lineStarts);
  const total = allStarts.reduce((sum, starts) => sum + starts.length, 0);
  const mask = 2 ** Math.ceil(Math.log2(total * 1.25)) - 1;
  /** Open addressing by hash. A slot holds a line's number plus one. */
  const slots = new Int32Array(mask + 1);
  // By number: the hash of the line, and where it was first seen.
  const [hashes, owners, offsets, lengths] = [0, 0, 0, 0].map(() => new Int32Array(total));
  let distinct = 0;

  const numbered = texts.map((text, owner) => {
    const starts = allStarts[owner];
    const ids = new Int32Array(starts.length - 1);
    for (let line = 0; line < ids.length; line++) {
      const start = starts[line];
      const length = starts[line + 1] - start;
      let hash = 0x811c9dc5 | 0;
      for (let k = 0; k < length; k++) hash = Math.imul(hash ^ text.charCodeAt(start + k), 0x01000193);
      let slot = (hash ^ (hash >>> 15)) & mask;
      for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
        const id = slots[slot] - 1;
        if (
          hashes[id] === hash &&
          lengths[id] === length &&
          sameRange(text, start, texts[owners[id]], offsets[id], length)
        )
          break;
      }
      if (slots[slot] === 0) {
        hashes[distinct] = hash;
        owners[distinct] = owner;
        offsets[distinct] = start;
        lengths[distinct] = length;
        slots[slot] = ++distinct;
      }
      ids[line] = slots[slot] - 1;
    }
    return { ids, starts };
  });
  return { numbered, distinct };
}

function sameRange(a: string, startA: number, b: string, startB: number, length: number): boolean {
  for (let k = 0; k < length; k++) if (a.charCodeAt(startA + k) !== b.charCodeAt(startB + k)) return false;
  return true;
}
