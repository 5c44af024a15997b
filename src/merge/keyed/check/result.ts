import { bagOf } from "../../diff/pairs.js";
import { mapVersions, type Version, type Versions } from "../../sides.js";
import { type CopiedRange, entriesIn, type PlannedCollection, type PlannedEntry, sizeOf } from "../plan/plan.js";
import { type Node, textOf } from "../tree/node.js";
import { sameData } from "../tree/values.js";

/** Whether a result, read again, holds exactly the data that was planned, and so no key twice that was not. */
export function matchesPlan(node: Node, plan: PlannedCollection, view: Version): boolean {
  const { entries } = node;
  if (node.kind !== plan.kind || node.tag !== plan.tag || entries.length !== sizeOf(plan, view)) return false;
  let next = 0;
  const matchesRange = ({ entries: source, from, to }: CopiedRange): boolean => {
    const first = next;
    for (let index = from; index < to; index++) if (entries.key(next++) !== source.key(index)) return false;
    return entries.text(first, next - 1) === source.text(from, to - 1);
  };
  const matchesEntry = ({ key, value }: PlannedEntry): boolean => {
    const found = entries.at(next++);
    if (found.key !== key) return false;
    if ("items" in value) return matchesPlan(found.value, value, view);
    if (value.data !== "scalar") return sameData(found.value, value.data);
    return found.value.kind === "scalar" && textOf(found.value).trimEnd() === value.text.trimEnd();
  };
  return plan.items.every((item) =>
    "entries" in item ? matchesRange(item) : entriesIn(item, view).every(matchesEntry),
  );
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
