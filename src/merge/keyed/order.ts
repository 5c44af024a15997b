import { SIDES, type Side } from "../sides.js";
import { type Collections, type Trace, traceOf } from "./align.js";
import { type KeepBoth, orderElements, type Place } from "./order-elements.js";
import { orderKeys } from "./order-keys.js";

export function tracesOf({ base, local, remote }: Collections): Record<Side, Trace> {
  return { local: traceOf(base, local), remote: traceOf(base, remote) };
}

/** Every entry of any version of a collection, in the order of the result. */
export function placesOf(nodes: Collections, keepBoth: KeepBoth): Place[] {
  if (isOneNewDocument(nodes)) return [{ base: -1, local: 0, remote: 0 }];
  const traces = tracesOf(nodes);
  return nodes.local.kind === "object" ? orderKeys(nodes, traces) : orderElements(nodes, traces, keepBoth);
}

/** With no document in the base, the one document of each side are versions of each other. */
export function isOneNewDocument(nodes: Collections): boolean {
  return (
    nodes.local.shape === "stream" &&
    !nodes.base?.entries.length &&
    SIDES.every((side) => nodes[side].entries.length === 1)
  );
}
