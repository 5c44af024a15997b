// Values that a tool writes, such as the outputs of a notebook's cell.

import { decide, mapVersions, otherSide, SIDES, VERSIONS, type Version } from "../../model/sides.js";
import { type Cause, entriesAt, isRow, keyOf, type Place, type Row, valuesOf } from "../match/entries.js";
import type { RuleScope } from "../rules.js";
import { byKey, type Node } from "../tree/node.js";
import { sameData } from "../tree/values.js";
import { type ConflictLog, valueConflict } from "./conflicts.js";
import type { Layout } from "./layout.js";
import type { CopiedEntry, Item } from "./plan.js";
import { type Location, type Slot, slotOf, withTypedValue } from "./slot.js";

/**
 * Whose version stands of what a value was made from: one version's, the `same` in both sides, a `mix` of both, or
 * whichever is chosen at a conflict that is still `open`.
 */
type Maker = Version | "same" | "mix" | "open";

const STALE: Cause = { reason: "together", hint: "neither side ran the merged source: take one, and run it again" };

/** Whether two values are equal but for what a tool generated in them. */
export function sameButGenerated(a: Node | undefined, b: Node | undefined, scope: RuleScope): boolean {
  return scope.rule.generated !== undefined || sameInside(a, b, scope);
}

function sameInside(a: Node | undefined, b: Node | undefined, scope: RuleScope): boolean {
  if (sameData(a, b)) return true;
  if (!scope.hasRules || !a || a.kind !== b?.kind || a.kind === "scalar" || a.tag !== b.tag) return false;
  if (a.kind === "array") {
    const holds = ({ value }: { value: Node }, index: number): boolean =>
      sameButGenerated(value, b.entries.at(index).value, scope.inside(index));
    return a.entries.length === b.entries.length && a.entries.all().every(holds);
  }
  const [first, second] = [byKey(a), byKey(b)];
  return [...new Set([...first.keys(), ...second.keys()])].every((key) =>
    sameButGenerated(first.get(key)?.value, second.get(key)?.value, scope.inside(key)),
  );
}

/** Plans the key of an object that others are made from, and those others, which go with it. */
export function planMade(
  log: ConflictLog,
  { layout, places, at }: { layout: Layout; places: readonly Place[]; at: Location },
  planEntry: (layout: Layout, row: Row, parent: Location) => Item[],
  planConflict: (slot: Slot, dispute: { cause: Cause }) => Item[],
): Map<Row, Item[]> | undefined {
  const { made } = at.scope.rule;
  if (!made) return undefined;
  const { nodes } = layout;
  const rows = places.filter(isRow).filter((row) => SIDES.every((side) => row[side] >= 0));
  const source = rows.find((row) => keyOf(nodes, row) === made.from);
  if (!source) return undefined;
  const { conflicts, settled } = log;
  const [openBefore, settledBefore] = [conflicts.length, settled.length];
  const planned = new Map([[source, planEntry(layout, source, at)]]);
  const values = valuesOf(entriesAt(nodes, source));
  let maker: Maker = sameData(values.local, values.remote) ? "same" : (decide(values, sameData) ?? "mix");
  if (conflicts.length > openBefore) maker = "open";
  else if (settled.length > settledBefore)
    maker = VERSIONS.find((version) => version === settled[settledBefore].resolution) ?? "same";

  for (const row of rows.filter((each) => made.keys.includes(keyOf(nodes, each)))) {
    const slot = slotOf(layout, row, at);
    if (sameData(slot.values.local, slot.values.remote)) continue;
    planned.set(row, planGenerated(log, slot, maker) ?? planConflict(slot, { cause: STALE }));
  }
  return planned;
}

/** Plans a generated value in which the sides differ. Gives undefined where neither side's fits the merged source. */
export function planGenerated(log: ConflictLog, slot: Slot, maker: Maker): Item[] | undefined {
  const { values, copies, scope } = slot;
  const changer = decide(values, sameData);
  const cleared = scope.rule.generated?.cleared;
  if (!changer && cleared !== undefined) return [withTypedValue(slot, cleared)];
  const options = mapVersions(copies, (copy) => [(copy ?? copies.local) as CopiedEntry]);
  if (maker === "open") return [{ options }];
  if (maker === "base") return options.base;

  const taken = SIDES.find((side) => side === maker) ?? changer ?? "local";
  const other = values[otherSide(taken)] as Node;
  // A counter or a time is not worth a word, but results are.
  const dropsWork = changer !== taken && other.kind !== "scalar" && !sameInside(values[taken], other, scope);
  if (dropsWork && maker === "mix") return undefined;
  if (dropsWork && !sameInside(values.base, other, scope))
    log.settleByRule(valueConflict(slot.path, values), taken, "generated");
  return options[taken];
}
