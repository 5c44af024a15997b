import { bagOf } from "../diff/pairs.js";
import { SIDES, type Version, type Versions } from "../sides.js";
import { sameData } from "./data.js";
import { type Node, textOf } from "./model.js";
import { entriesIn, type PlannedCollection } from "./plan.js";

/** Whether a result, read again, holds exactly the data that was planned. */
export function matchesPlan(node: Node, plan: PlannedCollection, view: Version): boolean {
  const entries = plan.items.flatMap((item) => entriesIn(item, view));
  if (node.kind !== plan.kind || node.tag !== plan.tag || node.entries.length !== entries.length) return false;
  return entries.every(({ key, value }, index) => {
    const found = node.entries[index];
    if (found.key !== key) return false;
    if ("items" in value) return matchesPlan(found.value, value, view);
    if (value.data !== "scalar") return sameData(found.value, value.data);
    return found.value.kind === "scalar" && textOf(found.value).trimEnd() === value.text.trimEnd();
  });
}

/** The keys, and anchors with their `&`, that a result repeats more often than its inputs account for. */
export function newDuplicates(inputs: Versions<Node>, result: Node): string[] {
  if (result.source.duplicates.length === 0) return [];
  const [base, remote, local] = ["base" as const, ...SIDES].map(
    (version) => bagOf(inputs[version].source.duplicates).counts,
  );
  const allowed = (name: string): number => {
    const [inBase, inLocal, inRemote] = [base, local, remote].map((counts) => counts.get(name) ?? 0);
    return Math.max(inLocal, inRemote, inLocal + inRemote - inBase);
  };
  return [...bagOf(result.source.duplicates).counts]
    .filter(([name, count]) => count > allowed(name))
    .map(([name]) => name);
}

/** The anchors that a result lost although aliases name them, or has twice. */
export function brokenAnchors(inputs: Versions<Node>, result: Node): string[] {
  const twice = newDuplicates(inputs, result).filter((name) => name.startsWith("&"));
  return [...result.source.dangling.map((alias) => alias.name), ...twice.map((name) => name.slice(1))];
}
