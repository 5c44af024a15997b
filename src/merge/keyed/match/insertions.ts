import type { Span } from "../../diff/regions.js";
import type { Side } from "../../model/sides.js";
import type { Row, Trace, Untouched } from "./entries.js";

/** Entries that a side added or moved to one place: in place of the base's entries [from, to), which it removed. */
export interface Insertion {
  from: number;
  to: number;
  indexes: number[];
}

export function insertionsOf(trace: Trace): Insertion[] {
  const insertions: Insertion[] = [];
  let from = 0;
  let indexes: number[] = [];
  for (let j = 0; j <= trace.origin.length; j++) {
    if (j < trace.origin.length && !trace.stayed[j]) {
      indexes.push(j);
      continue;
    }
    const to = j < trace.origin.length ? trace.origin[j] : trace.fate.length;
    if (indexes.length > 0) {
      insertions.push({ from, to, indexes });
      indexes = [];
    }
    from = to + 1;
  }
  return insertions;
}

export function isMoved(trace: Trace, baseIndex: number): boolean {
  return trace.fate[baseIndex] >= 0 && !trace.stayed[trace.fate[baseIndex]];
}

function baseRow(traces: Record<Side, Trace>, base: number): Row {
  return { base, local: traces.local.fate[base], remote: traces.remote.fate[base] };
}

/** Adds the base's entries [from, to) to `places`, without those that a side moved. */
export function placeBase(
  traces: Record<Side, Trace>,
  [from, to]: Span,
  places: { push(place: Row | Untouched): void },
): void {
  const { local, remote } = traces;
  const stays = (i: number): boolean => !isMoved(local, i) && !isMoved(remote, i);
  const isUntouched = (i: number): boolean => local.unchanged[i] === 1 && remote.unchanged[i] === 1 && stays(i);
  const follows = (i: number): boolean =>
    local.fate[i] === local.fate[i - 1] + 1 && remote.fate[i] === remote.fate[i - 1] + 1;
  for (let i = from; i < to; i++) {
    if (!stays(i)) continue;
    places.push(baseRow(traces, i));
    if (!isUntouched(i)) continue;
    let last = i;
    while (last + 1 < to && isUntouched(last + 1) && follows(last + 1)) last++;
    // The first and the last get rows of their own, since their commas and leads depend on their new neighbours.
    if (last - i < 2) continue;
    places.push({ first: baseRow(traces, i + 1), length: last - i - 1 });
    places.push(baseRow(traces, last));
    i = last;
  }
}

export function sideRow(traces: Record<Side, Trace>, side: Side, index: number): Row {
  const base = traces[side].origin[index];
  if (base >= 0) return baseRow(traces, base);
  return { base, local: side === "local" ? index : -1, remote: side === "remote" ? index : -1 };
}
