import type { Side } from "../sides.js";
import type { Row, Trace } from "./align.js";

/** Entries that a side added or moved to one place: in place of the base's entries [from, to), which it removed. */
export interface Run {
  from: number;
  to: number;
  indexes: number[];
}

export function runsOf(trace: Trace): Run[] {
  const runs: Run[] = [];
  let from = 0;
  let indexes: number[] = [];
  for (let j = 0; j <= trace.origin.length; j++) {
    if (j < trace.origin.length && !trace.stayed[j]) {
      indexes.push(j);
      continue;
    }
    const to = j < trace.origin.length ? trace.origin[j] : trace.fate.length;
    if (indexes.length > 0) {
      runs.push({ from, to, indexes });
      indexes = [];
    }
    from = to + 1;
  }
  return runs;
}

export function isMoved(trace: Trace, baseIndex: number): boolean {
  return trace.fate[baseIndex] >= 0 && !trace.stayed[trace.fate[baseIndex]];
}

export function baseRow(traces: Record<Side, Trace>, base: number): Row {
  return { base, local: traces.local.fate[base], remote: traces.remote.fate[base] };
}

export function sideRow(traces: Record<Side, Trace>, side: Side, index: number): Row {
  const base = traces[side].origin[index];
  return base >= 0 ? baseRow(traces, base) : { base, local: -1, remote: -1, [side]: index };
}
