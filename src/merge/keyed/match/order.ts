import { SIDES, type Side } from "../../model/sides.js";
import { isKeyed } from "../tree/node.js";
import { type Collections, type KeepBoth, type Place, type Trace, traceOf } from "./entries.js";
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

/** With no document in the base, the one document of each side are versions of each other. */
export function isOneNewDocument(nodes: Collections): boolean {
  return (
    nodes.local.shape === "stream" &&
    !nodes.base?.entries.length &&
    SIDES.every((side) => nodes[side].entries.length === 1)
  );
}
