import { commonOrdering } from "../../diff/orderings.js";
import { decide, type Side, type Versions } from "../../model/sides.js";
import {
  type Collections,
  collectionsOf,
  entriesAt,
  haveBothAdded,
  matchEntries,
  presentIn,
  type Row,
  scopeOf,
  type Trace,
  traceOf,
  valuesOf,
} from "../match/entries.js";
import { isOneNewDocument, placesOf, tracesOf } from "../match/order.js";
import type { RuleScope } from "../rules.js";
import { isKeyed, keyItems, type Node } from "../tree/node.js";
import { sameData } from "../tree/values.js";
import { doublesName } from "./names.js";
import { inMeantOrder, orderOf } from "./order.js";
import { rivalReplacements } from "./replaced-keys.js";
import { withDependentKeys } from "./together.js";

/** Whether a line merge doubles no name in an array, and breaks none of the file's rules. */
export function keepsRules(values: Versions<Node | undefined>, result: Node, scope: RuleScope): boolean {
  const { local, remote } = values;
  if (!local || !remote || decide(values, sameData)) return true;
  if (scope.rule.whole) return sameData(result, local) || sameData(result, remote);
  const nodes = collectionsOf(values, scope);
  if (nodes?.local.kind !== result.kind) return true;
  const merged = scope.named(result);
  // A format that names the elements of an array gives no names if one is doubled.
  if (nodes.local.names && nodes.remote.names && !merged.names) return false;
  const inputs = presentIn(nodes);
  if (isKeyed(merged) ? scope.rule.sorted && losesOrder(inputs, merged) : doublesName(nodes, merged, scope))
    return false;
  const traces = tracesOf(nodes);
  if (partsWhatBelongsTogether(nodes, traces, scope)) return false;

  // Only what both sides changed can have come out as neither wrote it.
  const { fate } = traceOf(nodes.base, merged);
  const holds = (row: Row, index: number): boolean =>
    index < 0 ||
    keepsRules(valuesOf(entriesAt(nodes, row)), merged.entries.at(index).value, scopeOf(scope, nodes, row));
  for (let base = 0; base < fate.length; base++) {
    if (traces.local.unchanged[base] || traces.remote.unchanged[base]) continue;
    if (!holds({ base, local: traces.local.fate[base], remote: traces.remote.fate[base] }, fate[base])) return false;
  }
  if (!haveBothAdded(traces) || !(isKeyed(merged) || isOneNewDocument(nodes))) return true;
  const [twins, inMerged] = [nodes.remote, merged].map((node) => matchEntries(node, nodes.local));
  return twins.every(
    (twin, index) =>
      traces.local.origin[index] >= 0 || holds({ base: -1, local: index, remote: twin }, inMerged[index]),
  );
}

function losesOrder(inputs: readonly Node[], merged: Node): boolean {
  return !!commonOrdering(inputs.map(keyItems)) && !commonOrdering([...inputs, merged].map(keyItems));
}

/** Whether the merge by key would not simply put the sides' entries side by side, for a reason that lines cannot see. */
function partsWhatBelongsTogether(nodes: Collections, traces: Record<Side, Trace>, { rule }: RuleScope): boolean {
  if (rivalReplacements(nodes, traces, rule).some(({ areRenames }) => areRenames)) return true;
  const order = orderOf(nodes, rule);
  if (!order && !rule.together) return false;
  const places = placesOf(nodes, "all", false, traces);
  const ordered = order ? inMeantOrder(nodes, traces, places, order) : places;
  return withDependentKeys(nodes, ordered, rule.together ?? []).some((place, index) => place !== places[index]);
}
