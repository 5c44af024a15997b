import { otherSide, SIDES, type Side, VERSIONS } from "../sides.js";
import { type Collections, entriesAt, type Row, type Trace } from "./align.js";
import { baseRow, isMoved, runsOf, sideRow } from "./runs.js";
import { commonOrdering } from "./sorting.js";

/** Every key of any version, each where its author put it. At one place, remote's come first. */
export function orderKeys(nodes: Collections, traces: Record<Side, Trace>): Row[] {
  const addedBy = (side: Side): Map<string, number> => {
    const added = new Map<string, number>();
    for (const [j, i] of traces[side].origin.entries()) if (i < 0) added.set(nodes[side].entries[j].key, j);
    return added;
  };
  const added = { local: addedBy("local"), remote: addedBy("remote") };
  const runs = { local: runsOf(traces.local), remote: runsOf(traces.remote) };
  const next = { local: 0, remote: 0 };
  const rows: Row[] = [];
  const placed = new Set<string>();
  const keyOf = (side: Side, j: number): string => nodes[side].entries[j].key;
  const place = (side: Side, j: number): void => {
    const key = keyOf(side, j);
    if (placed.has(key)) return;
    placed.add(key);
    const twin = traces[side].origin[j] < 0 ? added[otherSide(side)].get(key) : undefined;
    rows.push({ ...sideRow(traces, side, j), ...(twin === undefined ? {} : { [otherSide(side)]: twin }) });
  };

  for (let i = 0; i <= traces.local.fate.length; i++) {
    if (runs.local[next.local]?.from === i || runs.remote[next.remote]?.from === i) {
      const [remote, local] = SIDES.map((side) =>
        runs[side][next[side]]?.from === i ? runs[side][next[side]++] : undefined,
      );
      // A run that replaces a key stands where that key stood: after what the other side put before it.
      if (remote && local && remote.to > i && local.to === i) for (const j of local.indexes) place("local", j);
      // Local's keys that stand before one that both added stay before it.
      const inLocal = new Map(local?.indexes.map((j, position) => [keyOf("local", j), position]));
      let done = 0;
      for (const j of remote?.indexes ?? []) {
        const position = inLocal.get(keyOf("remote", j)) ?? 0;
        for (; local && done < position; done++) place("local", local.indexes[done]);
        place("remote", j);
      }
      for (const j of local?.indexes.slice(done) ?? []) place("local", j);
    }
    if (i < traces.local.fate.length && !isMoved(traces.local, i) && !isMoved(traces.remote, i))
      rows.push(baseRow(traces, i));
  }
  return added.local.size > 0 && added.remote.size > 0 ? keepSorted(nodes, rows) : rows;
}

const MIN_SORTED_KEYS = 5;

function keepSorted(nodes: Collections, rows: Row[]): Row[] {
  const fewest = Math.min(nodes.local.entries.length, nodes.remote.entries.length);
  if (Math.max(nodes.base?.entries.length ?? 0, fewest) < MIN_SORTED_KEYS) return rows;
  const rank = commonOrdering(VERSIONS.map((version) => nodes[version]?.entries.map((entry) => entry.key) ?? []));
  if (!rank) return rows;
  const ranked = rows.map((row) => {
    const { base, local, remote } = entriesAt(nodes, row);
    return { row, rank: rank((local ?? remote ?? base)?.key ?? "") };
  });
  return ranked.sort((a, b) => (a.rank < b.rank ? -1 : Number(a.rank > b.rank))).map(({ row }) => row);
}
