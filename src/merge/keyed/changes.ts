import { countLineEnds } from "../lines.js";
import { type Change, type Conflict, changeType } from "../result.js";
import { decide, SIDES, type Versions } from "../sides.js";
import { type Collections, entriesAt, isOneNewDocument, pathOf, type Row, traceOf, valuesOf } from "./align.js";
import { sameData } from "./data.js";
import { matchEntries } from "./match.js";
import { type Node, ROOT_PATH } from "./model.js";
import { orderElements } from "./order-elements.js";
import { orderKeys } from "./order-keys.js";

/** The changes to the data that merged by themselves. Also gives each of them, and each conflict, its line in `result`. */
export function listChanges(
  streams: Versions<Node>,
  result: Node,
  conflicts: readonly Conflict[],
  intoArrays: boolean,
): Change[] {
  const changes: Change[] = [];
  const located: { item: { line?: number }; offset: number }[] = [];
  const byPath = new Map(conflicts.map((conflict) => [conflict.path, conflict]));

  const visit = (nodes: Collections, merged: Node | undefined, path: string, offset: number): void => {
    const traces = { local: traceOf(nodes.base, nodes.local), remote: traceOf(nodes.base, nodes.remote) };
    const isNewDocument = isOneNewDocument(nodes);
    const places = isNewDocument
      ? [{ base: -1, local: 0, remote: 0 }]
      : nodes.local.kind === "object"
        ? orderKeys(nodes, traces)
        : orderElements(nodes, traces, "all");
    const positions = SIDES.map((side) =>
      merged?.kind === nodes[side].kind ? matchEntries(merged, nodes[side]) : undefined,
    );
    let at = offset;
    for (const row of places.filter((place): place is Row => "base" in place)) {
      const position = Math.max(...SIDES.map((side, k) => positions[k]?.[row[side]] ?? -1));
      const entry = merged?.entries[position];
      at = entry?.headStart ?? at;
      const values = valuesOf(entriesAt(nodes, row));
      const { base, local, remote } = values;
      const side = decide(values, sameData);
      if (side && sameData(base, values[side]) && byPath.size === 0) continue;
      const here = pathOf(path, nodes, row);
      const conflict = byPath.get(here);
      if (conflict) located.push({ item: conflict, offset: at });
      if (conflict && conflict.reason !== "comment" && local?.kind !== "array") continue;
      const isCollection = local && remote?.kind === local.kind && (base ? base.kind === local.kind : isNewDocument);
      if (side && sameData(base, values[side])) continue;
      if (isCollection && (local.kind === "object" || (local.kind === "array" && intoArrays && !side && !conflict))) {
        visit({ base, local, remote }, entry?.value, here, at);
        continue;
      }
      if (conflict && conflict.reason !== "comment") continue;
      for (const source of side ? [sameData(local, remote) ? ("both_identical" as const) : side] : SIDES) {
        const change: Change = { path: here, source, type: changeType(!!base, !!values[side ?? "local"]) };
        changes.push(change);
        located.push({ item: change, offset: at });
      }
    }
  };
  visit(streams, result, ROOT_PATH, 0);

  let [line, counted] = [1, 0];
  for (const { item, offset } of located.sort((a, b) => a.offset - b.offset)) {
    line += countLineEnds(result.source.text, counted, offset);
    counted = offset;
    item.line = line;
  }
  return changes;
}
