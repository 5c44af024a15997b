import { SIDES, type Side } from "../../sides.js";
import { isKeyed } from "../tree/node.js";
import { type Collections, isRow, type KeepBoth, type Place, type Trace, traceOf } from "./entries.js";
import { orderElements } from "./order-elements.js";
import { orderKeys } from "./order-keys.js";

export function tracesOf({ base, local, remote }: Collections): Record<Side, Trace> {
  return { local: traceOf(base, local), remote: traceOf(base, remote) };
}

/** Every entry of any version of a collection, in the order of the result. */
export function placesOf(
  nodes: Collections,
  keepBoth: KeepBoth,
  staysSorted = false,
  traces = tracesOf(nodes),
): Place[] {
  if (isOneNewDocument(nodes)) return [{ base: -1, local: 0, remote: 0 }];
  return isKeyed(nodes.local) ? orderKeys(nodes, traces, staysSorted) : orderElements(nodes, traces, keepBoth);
}

/** How many entries of a collection both sides changed differently, if only in their layout. */
export function countOverlaps(nodes: Collections, traces: Record<Side, Trace>, places: readonly Place[]): number {
  let count = 0;
  for (const place of places) {
    if ("clash" in place) count += Math.min(place.clash.local.length, place.clash.remote.length);
    else if (
      isRow(place) &&
      SIDES.every((side) => (place.base < 0 ? place[side] >= 0 : !traces[side].unchanged[place.base]))
    ) {
      const [remote, local] = SIDES.map((side) => (place[side] < 0 ? "" : nodes[side].entries.text(place[side])));
      if (local !== remote) count++;
    }
  }
  return count;
}

/** With no document in the base, the one document of each side are versions of each other. */
export function isOneNewDocument(nodes: Collections): boolean {
  return (
    nodes.local.shape === "stream" &&
    !nodes.base?.entries.length &&
    SIDES.every((side) => nodes[side].entries.length === 1)
  );
}
