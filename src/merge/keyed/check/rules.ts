import { decide, type Versions } from "../../sides.js";
import {
  type Collections,
  collectionsOf,
  entriesAt,
  haveBothAdded,
  matchEntries,
  presentIn,
  type Row,
  scopeOf,
  traceOf,
  valuesOf,
} from "../match/entries.js";
import { repeatedLabelKeys } from "../match/labels.js";
import { isOneNewDocument, tracesOf } from "../match/order.js";
import { commonOrdering } from "../match/sorted-keys.js";
import type { RuleScope } from "../rules.js";
import { elementsOf, isKeyed, keyItems, type Node } from "../tree/node.js";
import { sameData } from "../tree/values.js";

/** Labels that two elements may well share, as two routes do that differ in their method. */
const SHARED_LABEL_KEYS = ["path", "url"];

const LONG_ARRAY = 1000;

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
  if (isKeyed(merged) ? scope.rule.sorted && losesOrder(inputs, merged) : doublesName(nodes, merged)) return false;

  // Only what both sides changed can have come out as neither wrote it.
  const traces = tracesOf(nodes);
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

function doublesName(nodes: Collections, merged: Node): boolean {
  const { origin, unchanged, stayed } = traceOf(nodes.base, merged);
  // Labelling opens an element. In a long array it is enough to look at those that are new, edited or moved.
  const isLong = origin.length > LONG_ARRAY;
  const suspects: Node[] = [];
  for (let index = 0; index < origin.length; index++) {
    if (!(isLong && stayed[index] && unchanged[origin[index]])) suspects.push(merged.entries.at(index).value);
  }
  const doubled = [...repeatedLabelKeys([suspects])].filter((key) => !SHARED_LABEL_KEYS.includes(key));
  if (doubled.length === 0) return false;
  const known = repeatedLabelKeys(presentIn(nodes).map(elementsOf));
  return doubled.some((key) => !known.has(key));
}
