import type { Side } from "../../model/sides.js";
import type { Collections, Place, Trace } from "../match/entries.js";
import type { RuleScope } from "../rules.js";
import { isKeyed } from "../tree/node.js";
import { withUniqueNames } from "./names.js";
import { inMeantOrder, orderOf } from "./order.js";
import { withDependentKeys, withFlagsKept } from "./together.js";

/** The places of a collection, with a clash wherever entries that merge one by one would be wrong side by side. */
export function checkedPlaces(
  nodes: Collections,
  traces: Record<Side, Trace>,
  places: Place[],
  scope: RuleScope,
): Place[] {
  const { together } = scope.rule;
  const order = orderOf(nodes, scope.rule);
  const ordered = order ? inMeantOrder(nodes, traces, places, order) : places;
  if (!isKeyed(nodes.local)) return withFlagsKept(nodes, withUniqueNames(nodes, traces, ordered, scope));
  return together ? withDependentKeys(nodes, ordered, together) : ordered;
}
