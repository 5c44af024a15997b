import { MAX_DIFF_WORK, tooMuchWork } from "../../model/limits.js";
import { decide, otherSide, SIDES, type Side, type Versions } from "../../model/sides.js";

/** Where one column is in each version that has it. */
export type Column = Versions<number | undefined>;

/** The trimmed cells of a table's header, and then those of some rows that all three versions have. */
export type Sample = Versions<readonly (readonly string[])[]>;

/** For each column of a side, the base's column that it is: by its name and its cells, or else by its place. */
function matchColumns(base: Sample["base"], side: Sample["base"]): (number | undefined)[] {
  const [before, after] = [base[0] ?? [], side[0]];
  if (before.join("|") === after.join("|")) return [...after.keys()];
  if (before.length * after.length * base.length > MAX_DIFF_WORK / 10) throw tooMuchWork();
  const scored = after.flatMap((name, to) =>
    before.map((other, from) => {
      const agreeing = base.filter((row, at) => at > 0 && row[from] && row[from] === side[at][to]).length;
      const isRenamed = before.length === after.length && (agreeing > 0 || base.slice(1).every((row) => !row[from]));
      const score = (name === other ? 1 : 0) + agreeing / Math.max(1, base.length - 1);
      return { from, to, score: score + (from === to ? (isRenamed ? 0.51 : 0.1) : 0) };
    }),
  );
  const found = new Array<number | undefined>(after.length).fill(undefined);
  const taken = new Set<number>();
  for (const { from, to } of scored.filter(({ score }) => score > 0.5).sort((a, b) => b.score - a.score)) {
    if (found[to] !== undefined || taken.has(from)) continue;
    found[to] = from;
    taken.add(from);
  }
  return found;
}

/** The columns of the result, and those that a side deleted. Undefined if the sides put them in different orders. */
export function mergeColumns(sample: Sample): { kept: Column[]; deleted: Column[] } | undefined {
  const columns = (sample.base[0] ?? []).map((_, base): Column => ({ base, local: undefined, remote: undefined }));
  const added = new Map<string, Column>();
  const listOf = (side: Side): Column[] =>
    matchColumns(sample.base, sample[side]).map((from, at) => {
      const name = sample[side][0][at];
      const twin = added.get(name)?.[side] === undefined ? added.get(name) : undefined;
      const column =
        from === undefined ? (twin ?? { base: undefined, local: undefined, remote: undefined }) : columns[from];
      if (from === undefined) added.set(name, column);
      return Object.assign(column, { [side]: at });
    });
  const lists = { remote: listOf("remote"), local: listOf("local") };

  const isDeleted = (column: Column): boolean =>
    column.base !== undefined && SIDES.some((side) => column[side] === undefined);
  const orderOf = (list: Column[]): string =>
    list.flatMap((column) => (isDeleted(column) ? [] : (column.base ?? []))).join();
  const leader = decide({ base: orderOf(columns), local: orderOf(lists.local), remote: orderOf(lists.remote) });
  if (!leader) return undefined;
  const merged = [...lists[leader]];
  let at = 0;
  for (const column of lists[otherSide(leader)]) {
    if (merged.includes(column)) at = merged.indexOf(column) + 1;
    else {
      while (leader === "remote" && merged[at] && merged[at].base === undefined && merged[at].local === undefined) at++;
      merged.splice(at++, 0, column);
    }
  }
  const kept = merged.filter((column) => !isDeleted(column));
  return kept.length > 0 ? { kept, deleted: columns.filter(isDeleted) } : undefined;
}
