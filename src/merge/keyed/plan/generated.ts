// Values that a tool writes, such as the outputs of a notebook's cell.

import { decide, mapVersions, otherSide, SIDES, type Version } from "../../sides.js";
import type { RuleScope } from "../rules.js";
import { byKey, type Node } from "../tree/node.js";
import { sameData } from "../tree/values.js";
import type { Slot } from "./around-value.js";
import { type ConflictLog, valueConflict } from "./conflicts.js";
import type { CopiedEntry, Item } from "./plan.js";

/**
 * Whose version stands of what a value was made from: one version's, the `same` in both sides, a `mix` of both, or
 * whichever is chosen at a conflict that is still `open`.
 */
export type Maker = Version | "same" | "mix" | "open";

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

/** Plans a generated value in which the sides differ. Gives undefined where neither side's fits the merged source. */
export function planGenerated(log: ConflictLog, slot: Slot, maker: Maker): Item[] | undefined {
  const { values, copies, layout, scope } = slot;
  const changer = decide(values, sameData);
  const cleared = scope.rule.generated?.cleared;
  if (!changer && cleared !== undefined) {
    const { format, shape } = layout;
    return [format.withValue(copies.local as CopiedEntry, format.readValue(cleared), shape === "inline")];
  }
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
