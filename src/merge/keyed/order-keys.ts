import { otherSide, SIDES, type Side } from "../sides.js";
import { addedIn, type Collections, entriesAt, type Row, type Trace, type Untouched } from "./align.js";
import { placeBase, runsOf, sideRow } from "./runs.js";
import { commonOrdering } from "./sorting.js";

/** Every key of any version, each where its author put it. At one place, remote's come first. */
export function orderKeys(nodes: Collections, traces: Record<Side, Trace>): (Row | Untouched)[] {
  const keyOf = (side: Side, j: number): string => nodes[side].entries.key(j);
  const addedBy = (side: Side): Map<string, number> => new Map(addedIn(traces[side]).map((j) => [keyOf(side, j), j]));
  const added = { local: addedBy("local"), remote: addedBy("remote") };
  const runs = { local: runsOf(traces.local), remote: runsOf(traces.remote) };
  const next = { local: 0, remote: 0 };
  const rows: (Row | Untouched)[] = [];
  const placed = new Set<string>();
  const place = (side: Side, j: number): void => {
    const key = keyOf(side, j);
    if (placed.has(key)) return;
    placed.add(key);
    const twin = traces[side].origin[j] < 0 ? added[otherSide(side)].get(key) : undefined;
    const row = sideRow(traces, side, j);
    if (twin !== undefined) row[otherSide(side)] = twin;
    rows.push(row);
  };

  let done = 0;
  while (next.local < runs.local.length || next.remote < runs.remote.length) {
    const at = Math.min(...SIDES.map((side) => runs[side][next[side]]?.from ?? Number.POSITIVE_INFINITY));
    placeBase(traces, [done, at], rows);
    done = at;
    const [remote, local] = SIDES.map((side) =>
      runs[side][next[side]]?.from === at ? runs[side][next[side]++] : undefined,
    );
    // A run that replaces a key stands where that key stood: after what the other side put before it.
    if (remote && local && remote.to > at && local.to === at) for (const j of local.indexes) place("local", j);
    // Local's keys that stand before one that both added stay before it.
    const inLocal = new Map(local?.indexes.map((j, position) => [keyOf("local", j), position]));
    let localDone = 0;
    for (const j of remote?.indexes ?? []) {
      const position = inLocal.get(keyOf("remote", j)) ?? 0;
      for (; local && localDone < position; localDone++) place("local", local.indexes[localDone]);
      place("remote", j);
    }
    for (const j of local?.indexes.slice(localDone) ?? []) place("local", j);
  }
  placeBase(traces, [done, traces.local.fate.length], rows);
  return added.local.size > 0 && added.remote.size > 0 ? keepSorted(nodes, rows) : rows;
}

const MIN_SORTED_KEYS = 5;

function keepSorted(nodes: Collections, rows: (Row | Untouched)[]): (Row | Untouched)[] {
  const fewest = Math.min(nodes.local.entries.length, nodes.remote.entries.length);
  if (Math.max(nodes.base?.entries.length ?? 0, fewest) < MIN_SORTED_KEYS) return rows;
  const rank = commonOrdering(
    [nodes.local, nodes.remote, ...(nodes.base ? [nodes.base] : [])].map(({ entries }) => ({
      length: entries.length,
      at: (index) => entries.key(index),
    })),
  );
  if (!rank) return rows;
  const ranked = rows.map((row) => {
    const { base, local, remote } = entriesAt(nodes, "first" in row ? row.first : row);
    return { row, rank: rank((local ?? remote ?? base)?.key ?? "") };
  });
  return ranked.sort((a, b) => (a.rank < b.rank ? -1 : Number(a.rank > b.rank))).map(({ row }) => row);
}
