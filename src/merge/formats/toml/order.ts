import { rowsIn, type Trace, traceFrom } from "../../keyed/match/entries.js";
import { mergeOrders } from "../../keyed/match/order-keys.js";
import { eachVersion, mapVersions, type Side, type Version, type Versions } from "../../model/sides.js";

/** A header or a pair of the result. */
export interface Line {
  text: string;
  /** Where each version has it in its file, or -1. */
  offsets: Versions<number>;
  /** Its place in the merge of the files' orders. */
  rank: number;
}

/** Gives each line its rank. `lines` are in the order of the tree, which decides for one that no version has. */
export function rankLines(lines: readonly Line[]): void {
  const files = eachVersion((version) =>
    lines.filter(({ offsets }) => offsets[version] >= 0).sort((a, b) => a.offsets[version] - b.offsets[version]),
  );
  const indexes = mapVersions(files, (file) => new Map(file.map((line, index) => [line, index])));
  const findIn = (version: Version, side: Side): Int32Array =>
    Int32Array.from(files[side], (line) => indexes[version].get(line) ?? -1);
  const trace = (side: Side): Trace => traceFrom(findIn("base", side), files.base.length);
  const rows = mergeOrders(
    { local: trace("local"), remote: trace("remote") },
    { local: findIn("remote", "local"), remote: findIn("local", "remote") },
  ).flatMap(rowsIn);

  for (const line of lines) line.rank = -1;
  for (const [rank, row] of rows.entries())
    (files.local[row.local] ?? files.remote[row.remote] ?? files.base[row.base]).rank = rank;
  let previous = 0;
  for (const line of lines) {
    if (line.rank < 0) line.rank = previous;
    previous = line.rank;
  }
}

/**
 * Joins lists of lines, each in the order of its ranks. With `keepsOrder` the lists follow each other, and share out
 * the places that their lines had.
 */
export function joinLines<L extends Line>(lists: readonly L[][], keepsOrder: boolean): L[] {
  const lines = lists.flat();
  if (lines.every((line, index) => index === 0 || lines[index - 1].rank <= line.rank)) return lines;
  if (!keepsOrder) return lines.sort(byRank);
  const ranks = lines.toSorted(byRank).map(({ rank }) => rank);
  for (const [index, line] of lines.entries()) line.rank = ranks[index];
  return lines;
}

/** Whether the lines of one list lie among those of another. */
export function takeTurns(lists: readonly Line[][]): boolean {
  const lines = lists.flatMap((list, owner) => list.map(({ rank }) => ({ rank, owner }))).sort(byRank);
  const turns = lines.filter(({ owner }, index) => owner !== lines[index - 1]?.owner);
  return turns.length > lists.filter((list) => list.length > 0).length;
}

function byRank(a: { rank: number }, b: { rank: number }): number {
  return a.rank - b.rank;
}
