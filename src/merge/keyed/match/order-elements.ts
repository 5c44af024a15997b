import { indexesIn } from "../../diff/comparison.js";
import { otherSide, SIDES, type Side } from "../../model/sides.js";
import { fingerprint } from "../tree/values.js";
import {
  type Collections,
  firstRow,
  hasClash,
  type KeepBoth,
  type Place,
  type Row,
  rowCount,
  type Trace,
  wholeClash,
} from "./entries.js";
import { type Insertion, insertionsOf, isMoved, placeBase, sideRow } from "./insertions.js";
import { withoutRepeats } from "./repeats.js";

/** Every element of any version, in order, with the stretches where the sides' changes do not combine. */
export function orderElements(nodes: Collections, traces: Record<Side, Trace>, keepBoth: KeepBoth): Place[] {
  const insertions = SIDES.flatMap((side) => insertionsOf(traces[side]).map((insertion) => ({ ...insertion, side })));
  insertions.sort((a, b) => a.from - b.from || a.to - b.to);
  const length = traces.local.fate.length;
  const places: Place[] = [];
  let done = 0;
  const copyUpTo = (end: number): void => {
    placeBase(traces, [done, end], places);
    done = Math.max(done, end);
  };

  for (let next = 0; next < insertions.length; ) {
    // Insertions that meet cannot be put in order: it is not known where in its stretch a replacement stands.
    const { from } = insertions[next];
    let { to } = insertions[next];
    const group: Record<Side, number[]> = { local: [], remote: [] };
    const replaces = { local: false, remote: false };
    for (; next < insertions.length && insertions[next].from <= to; next++) {
      const insertion = insertions[next];
      to = Math.max(to, insertion.to);
      for (const index of insertion.indexes) group[insertion.side].push(index);
      replaces[insertion.side] ||= insertion.to > insertion.from;
    }
    copyUpTo(from);
    const base = indexesIn(from, to);
    const { rows, isSuperset } = joinInsertions(nodes, traces, group);
    // The other side removed what this side replaced, and put nothing there.
    const rejected = SIDES.some(
      (side) =>
        group[otherSide(side)].length === 0 &&
        base.some((i) => traces[side].fate[i] < 0 && traces[otherSide(side)].fate[i] < 0),
    );
    const areInsertions = !rejected && !(replaces.local && replaces.remote);
    if ((isSuperset && !rejected) || keepBoth === "all" || (keepBoth === "insertions" && areInsertions)) {
      for (const row of rows) places.push(row);
      continue;
    }
    const inSide = (side: Side): number[] =>
      [...group[side], ...base.map((i) => traces[side].fate[i]).filter((j) => j >= 0 && traces[side].stayed[j])].sort(
        (a, b) => a - b,
      );
    places.push({ clash: { base, local: inSide("local"), remote: inSide("remote") } });
    done = to;
  }
  copyUpTo(length);
  const combines = keepBoth === "all" || movesCombine(traces, insertions, places);
  return combines ? withoutRepeats(nodes, places, keepBoth) : [wholeClash(nodes)];
}

/** Remote's insertion and then local's, with what both have once; and whether one of them simply holds the other. */
function joinInsertions(
  nodes: Collections,
  traces: Record<Side, Trace>,
  group: Record<Side, number[]>,
): { rows: Row[]; isSuperset: boolean } {
  const rows: Row[] = [];
  const bothInserted = group.local.length > 0 && group.remote.length > 0;
  const identity = (side: Side, j: number): string =>
    traces[side].origin[j] >= 0 ? `moved ${traces[side].origin[j]}` : fingerprint(nodes[side].entries.at(j).value);
  // By identity: its positions in local's insertion, the first one last.
  const inLocal = new Map<string, number[]>();
  for (let position = bothInserted ? group.local.length - 1 : -1; position >= 0; position--) {
    const key = identity("local", group.local[position]);
    if (!inLocal.get(key)?.push(position)) inLocal.set(key, [position]);
  }
  let done = 0;
  let shared = 0;
  for (const j of group.remote) {
    const positions = bothInserted ? inLocal.get(identity("remote", j)) : undefined;
    let position = positions?.pop();
    while (position !== undefined && position < done) position = positions?.pop();
    if (position === undefined) {
      rows.push(sideRow(traces, "remote", j));
      continue;
    }
    for (; done < position; done++) rows.push(sideRow(traces, "local", group.local[done]));
    rows.push({ ...sideRow(traces, "remote", j), local: group.local[done++] });
    shared++;
  }
  for (const j of group.local.slice(done)) rows.push(sideRow(traces, "local", j));
  return { rows, isSuperset: shared === Math.min(group.local.length, group.remote.length) };
}

/** Order is data in an array. A move stands only if the other side neither moved things nor built on their order. */
function movesCombine(
  traces: Record<Side, Trace>,
  insertions: (Insertion & { side: Side })[],
  places: Place[],
): boolean {
  const moves = (side: Side): boolean => traces[side].fate.some((_, i) => isMoved(traces[side], i));
  const movers = SIDES.filter(moves);
  if (movers.length === 0) return true;
  if (hasClash(places)) return false;
  const { length } = traces.local.fate;
  if (movers.length === 2) {
    const seen = places.reduce(
      (sum, place) => sum + ("clash" in place || firstRow(place).base < 0 ? 0 : rowCount(place)),
      0,
    );
    return seen === length && traces.local.fate.every((_, i) => isMoved(traces.local, i) === isMoved(traces.remote, i));
  }
  const [mover] = movers;
  const losesNeighbour = (insertion: Insertion): boolean =>
    insertion.from > 0 &&
    insertion.to < length &&
    (isMoved(traces[mover], insertion.from - 1) || isMoved(traces[mover], insertion.to));
  const replacedAfterMove = (insertion: Insertion): boolean => {
    for (let i = insertion.from; i < insertion.to; i++) if (isMoved(traces[mover], i)) return true;
    return false;
  };
  const deletedAfterMove = traces[mover].fate.some(
    (_, i) => isMoved(traces[mover], i) && traces[otherSide(mover)].fate[i] < 0,
  );
  return (
    !deletedAfterMove &&
    !insertions.some(
      (insertion) => insertion.side !== mover && (losesNeighbour(insertion) || replacedAfterMove(insertion)),
    )
  );
}
