import { memoised } from "../basics/memo.js";
import { countLineEnds } from "../diff/lines.js";
import { type Change, type Conflict, changeType } from "../model/result.js";
import { decide, SIDES, type Side, type Versions } from "../model/sides.js";
import {
  type Collections,
  collectionsOf,
  entriesAt,
  isRow,
  isTouched,
  matchEntries,
  pathOf,
  type Row,
  scopeOf,
  type Trace,
  traceOf,
  valuesOf,
} from "./match/entries.js";
import { labelOf } from "./match/labels.js";
import { isOneNewDocument, placesOf, tracesOf } from "./match/order.js";
import { editedRows } from "./match/same-keys.js";
import type { RuleScope } from "./rules.js";
import { type Entry, entryAt, fileText, isKeyed, type Node } from "./tree/node.js";
import { ROOT_PATH } from "./tree/paths.js";
import { sameData } from "./tree/values.js";

/**
 * The changes to the data that merged by themselves. Also gives each of them, and each conflict, its line in `result`.
 */
export function listChanges(
  streams: Versions<Node>,
  result: Node,
  conflicts: readonly Conflict[],
  rootScope: RuleScope,
): Change[] {
  const changes: Change[] = [];
  const located: { item: { line?: number }; offset: number }[] = [];
  const byPath = new Map(conflicts.map((conflict) => [conflict.path, conflict]));

  const visit = (
    nodes: Collections,
    merged: Node | undefined,
    path: string,
    scope: RuleScope,
    offset: number,
  ): void => {
    const isNewDocument = isOneNewDocument(nodes);
    const inMerged = finderIn(merged, nodes);
    let at = offset;
    for (const { row, passed } of rowsToList(nodes, byPath.size > 0)) {
      const entry = inMerged(row);
      const nearest = entry ?? (passed && inMerged(passed));
      if (nearest) at = result.source.file?.offsetOf(nearest.headStart) ?? nearest.headStart;
      const values = valuesOf(entriesAt(nodes, row));
      const { base, local, remote } = values;
      const side = decide(values, sameData);
      if (side && sameData(base, values[side]) && byPath.size === 0) continue;
      const here = pathOf(path, nodes, row);
      const conflict = byPath.get(here);
      if (conflict) located.push({ item: conflict, offset: at });
      if (conflict && conflict.reason !== "comment" && local?.kind !== "array") continue;
      if (side && sameData(base, values[side])) continue;
      const inner = scopeOf(scope, nodes, row);
      const children = collectionsOf(values, inner);
      const wasCombined = !side && !conflict;
      const isOldObject = local?.kind === "object" && remote && (base ? children?.base : isNewDocument);
      if (children && (isOldObject || (wasCombined && (!base || children.base)))) {
        visit(children, entry && inner.named(entry.value), here, inner, at);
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
  visit(streams, result, ROOT_PATH, rootScope, 0);

  let [line, counted] = [1, 0];
  for (const { item, offset } of located.sort((a, b) => a.offset - b.offset)) {
    line += countLineEnds(fileText(result).slice(counted, offset));
    counted = offset;
    item.line = line;
  }
  return changes;
}

/**
 * The rows of a collection, without those that neither side touched unless they may have a conflict. `passed` is such a
 * row just before: what a side deleted is reported at the line of the entry before it.
 */
function rowsToList(nodes: Collections, hasConflicts: boolean): { row: Row; passed?: Row }[] {
  const edited = hasConflicts ? undefined : editedRows(nodes);
  if (edited) return edited.map((row) => ({ row }));
  const traces = tracesOf(nodes);
  const isPassed = (row: Row | undefined): boolean => !hasConflicts && !!row && !isTouched(traces, row);
  return placesOf(nodes, "all", false, traces)
    .filter(isRow)
    .flatMap((row, at, rows) =>
      isPassed(row) ? [] : { row, passed: isPassed(rows[at - 1]) ? rows[at - 1] : undefined },
    );
}

/** Finds the versions of an entry in the merged collection: in its old place, by its trace, or last by both sides'. */
function finderIn(merged: Node | undefined, nodes: Collections): (row: Row) => Entry | undefined {
  if (merged?.kind !== nodes.local.kind) return () => undefined;
  const isOnlyDocument = merged.shape === "stream" && merged.entries.length === 1 && nodes.base?.entries.length === 1;
  let trace: Trace | undefined;
  const indexesOf = memoised((side: Side) => matchEntries(merged, nodes[side]));
  return (row) => {
    const sides = SIDES.filter((side) => row[side] >= 0);
    if (sides.length === 2 && row.base >= 0) {
      const inPlace = merged.kind === "object" || isOnlyDocument ? entryAt(merged, row.base) : undefined;
      if (inPlace && inPlace.key === nodes.base?.entries.key(row.base)) return inPlace;
      trace ??= traceOf(nodes.base, merged);
      const kept = entryAt(merged, trace.fate[row.base]);
      if (kept && (isKeyed(merged) || trace.unchanged[row.base] || labelOf(kept.value))) return kept;
    }
    return entryAt(merged, Math.max(...sides.map((side) => indexesOf(side)[row[side]])));
  };
}
