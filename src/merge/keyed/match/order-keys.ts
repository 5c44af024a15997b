import { commonOrdering } from "../../diff/orderings.js";
import { otherSide, SIDES, type Side, VERSIONS, type Version } from "../../model/sides.js";
import { keyItems, type Node } from "../tree/node.js";
import {
  type Collections,
  firstRow,
  haveBothAdded,
  presentIn,
  type Row,
  type Trace,
  type Untouched,
} from "./entries.js";
import { insertionsOf, placeBase, sideRow } from "./insertions.js";
import { matchKeys } from "./keys.js";

/** Fewer keys may be in sorted order by chance. */
const MIN_SORTED_KEYS = 5;

/** Every key of any version, each where its author put it. At one place, remote's come first, unless they open a group. */
export function orderKeys(nodes: Collections, traces: Record<Side, Trace>, staysSorted = false): (Row | Untouched)[] {
  const bothAdded = haveBothAdded(traces);
  const rows = mergeOrders(traces, bothAdded ? twinsOf(nodes) : undefined, (side, index) =>
    opensGroup(nodes[side], index),
  );
  const size = Math.max(
    nodes.base?.entries.length ?? 0,
    Math.min(nodes.local.entries.length, nodes.remote.entries.length),
  );
  return staysSorted || (bothAdded && size >= MIN_SORTED_KEYS) ? keepSorted(nodes, rows) : rows;
}

/** Whether a blank line sets an entry off from the one above. */
function opensGroup({ entries, source }: Node, index: number): boolean {
  const { start, headStart } = entries.at(index);
  return index > 0 && /\n[ \t\r]*\n/.test(source.text.slice(start - 1, headStart));
}

/** One order for things that each occur once in a version. `twins` pairs those that both sides added. */
export function mergeOrders(
  traces: Record<Side, Trace>,
  twins?: Record<Side, Int32Array>,
  opens: (side: Side, index: number) => boolean = () => false,
): (Row | Untouched)[] {
  const insertions = { local: insertionsOf(traces.local), remote: insertionsOf(traces.remote) };
  const rowOf = (side: Side, j: number): Row => {
    const row = sideRow(traces, side, j);
    if (twins && row.base < 0) row[otherSide(side)] = twins[side][j];
    return row;
  };
  const next = { local: 0, remote: 0 };
  const rows: (Row | Untouched)[] = [];
  // A key that both sides added or moved is in the insertions of both.
  const placed = new Set<number>();
  const place = (side: Side, j: number): void => {
    const row = rowOf(side, j);
    if (placed.has(row.local)) return;
    if (row.local >= 0) placed.add(row.local);
    rows.push(row);
  };

  let done = 0;
  while (next.local < insertions.local.length || next.remote < insertions.remote.length) {
    const at = Math.min(...SIDES.map((side) => insertions[side][next[side]]?.from ?? Number.POSITIVE_INFINITY));
    placeBase(traces, [done, at], rows);
    done = at;
    const [remote, local] = SIDES.map((side) =>
      insertions[side][next[side]]?.from === at ? insertions[side][next[side]++] : undefined,
    );
    // An insertion that replaces a key stands where that key stood: after what the other side put before it.
    if (remote && local && remote.to > at && local.to === at) for (const j of local.indexes) place("local", j);
    // What goes on with the group above comes before a new group.
    for (const j of remote && opens("remote", remote.indexes[0]) ? (local?.indexes ?? []) : []) {
      if (opens("local", j) || rowOf("local", j).remote >= 0) break;
      place("local", j);
    }
    // Local's keys that stand before one that both added stay before it.
    let localDone = 0;
    for (const j of remote?.indexes ?? []) {
      // An insertion is of neighbours, so a key's position in it follows from its index.
      const offset = local ? rowOf("remote", j).local - local.indexes[0] : 0;
      const position = local && offset < local.indexes.length ? offset : 0;
      for (; local && localDone < position; localDone++) place("local", local.indexes[localDone]);
      place("remote", j);
    }
    for (const j of local?.indexes.slice(localDone) ?? []) place("local", j);
  }
  placeBase(traces, [done, traces.local.fate.length], rows);
  return rows;
}

/** By index in each side: the index of the same key in the other, or -1. */
function twinsOf({ local, remote }: Collections): Record<Side, Int32Array> {
  const twins = {
    local: new Int32Array(local.entries.length).fill(-1),
    remote: matchKeys(local, remote),
  };
  for (let j = 0; j < twins.remote.length; j++) if (twins.remote[j] >= 0) twins.local[twins.remote[j]] = j;
  return twins;
}

function keepSorted(nodes: Collections, rows: (Row | Untouched)[]): (Row | Untouched)[] {
  const rank = commonOrdering(presentIn(nodes).map(keyItems));
  if (!rank) return rows;
  const ranked = rows.map((row) => {
    const first = firstRow(row);
    const version = VERSIONS.find((each) => first[each] >= 0) as Version;
    return { row, rank: rank(keyItems(nodes[version] as Node).at(first[version]) ?? "") };
  });
  return ranked.sort((a, b) => (a.rank < b.rank ? -1 : Number(a.rank > b.rank))).map(({ row }) => row);
}
