import { splitLines } from "../diff/lines.js";
import type { MarkerOptions } from "../model/options.js";
import type { MergedBases } from "./lca.js";

/** A length that no one uses, so that markers in the merge of the bases cannot be taken for the file's own text. */
const SIZE = 13;
const MARKER = new RegExp(`^(?:<{${SIZE}} LOCAL|={${SIZE}}|>{${SIZE}} REMOTE)\\r?\\n?$`);

export const MERGED_BASES_MARKERS: MarkerOptions = { size: SIZE };

/** Reads the merge of the bases back. With three bases or more, its conflicts can be nested. */
export function readMergedBases(text: string): MergedBases {
  const lines: string[] = [];
  const unsettled = new Set<number>();
  let depth = 0;
  for (const line of splitLines(text)) {
    if (!MARKER.test(line)) {
      if (depth > 0) unsettled.add(lines.length);
      lines.push(line);
    } else if (line[0] === "<") depth++;
    else if (line[0] === ">") depth = Math.max(0, depth - 1);
  }
  return { lines, unsettled };
}
