import { bagOf } from "../diff/pairs.js";
import { mapVersions, type Version, type Versions } from "../sides.js";
import { sameData } from "./data.js";
import { type Node, textOf } from "./model.js";
import { entriesIn, type PlannedCollection } from "./plan.js";

/** Whether a result, read again, holds exactly the data that was planned, and so no key twice that was not. */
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

/** The names that a result repeats more often than its inputs account for. */
export function newRepeats(inputs: Versions<Node>, result: Node, repeatsIn: (stream: Node) => string[]): string[] {
  const found = bagOf(repeatsIn(result)).counts;
  if (found.size === 0) return [];
  const known = mapVersions(inputs, (stream) => bagOf(repeatsIn(stream)).counts);
  return [...found.keys()].filter((name) => {
    const { base, local, remote } = mapVersions(known, (counts) => counts.get(name) ?? 0);
    return (found.get(name) ?? 0) > Math.max(local, remote, local + remote - base);
  });
}

/** The anchors that a result lost although aliases name them, or has twice. */
export function brokenAnchors(inputs: Versions<Node>, result: Node): string[] {
  const twice = newRepeats(inputs, result, (stream) => stream.source.repeatedAnchors);
  return [...result.source.dangling.map((alias) => alias.name), ...twice];
}
