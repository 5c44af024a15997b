import { indexesIn } from "../../diff/comparison.js";
import { bagOf } from "../../diff/pairs.js";
import { mapVersions, SIDES, type Version, type Versions } from "../../model/sides.js";
import { type CopiedRange, entriesIn, type Item, type PlannedCollection, type PlannedEntry } from "../plan/plan.js";
import { keysOf, type Node, textOf } from "../tree/node.js";
import { sameData } from "../tree/values.js";

/** Whether a result, read again, holds exactly the data that was planned, and so no key twice that was not. */
export function matchesPlan(node: Node, plan: PlannedCollection, view: Version): boolean {
  if (node.kind !== plan.kind || node.tag !== plan.tag) return false;
  const { entries } = node;
  const taken = new Uint8Array(entries.length);
  let next = 0;
  let indexes: Map<string, number> | undefined;
  /** Keys are expected in the planned order, but a format may have had to write them in another. */
  const take = (key: string): Node | undefined => {
    let index = next;
    if (node.kind === "object" && (next >= entries.length || entries.key(next) !== key)) {
      indexes ??= new Map(keysOf(node).map((each, at) => [each, at]));
      index = indexes.get(key) ?? -1;
    }
    if (taken[index] !== 0) return undefined;
    taken[index] = 1;
    next = index + 1;
    return entries.at(index).value;
  };

  const matchesRange = ({ entries: source, from, to }: CopiedRange): boolean => {
    const end = next + to - from;
    const isVerbatim =
      end <= entries.length &&
      !entries.hasDuplicates &&
      !source.hasDuplicates &&
      !taken.subarray(next, end).includes(1) &&
      entries.text(next, end - 1) === source.text(from, to - 1);
    if (!isVerbatim)
      return indexesIn(from, to).every((index) => sameData(take(source.key(index)), source.at(index).value));
    taken.fill(1, next, end);
    next = end;
    return true;
  };
  const matchesEntry = ({ key, value }: PlannedEntry): boolean => {
    const found = take(key);
    if ("items" in value) return found ? matchesPlan(found, value, view) : mayVanish(value, view);
    if (value.data !== "scalar") return sameData(found, value.data);
    return found?.kind === "scalar" && textOf(found).trimEnd() === value.text.trimEnd();
  };
  const matchesItem = (item: Item): boolean =>
    "entries" in item ? matchesRange(item) : entriesIn(item, view).every(matchesEntry);
  return plan.items.every(matchesItem) && !taken.includes(0);
}

/** An implied collection goes with its last entry. */
function mayVanish({ nodes, items }: PlannedCollection, view: Version): boolean {
  const isGone = (item: Item): boolean =>
    !("entries" in item) && entriesIn(item, view).every(({ value }) => "items" in value && mayVanish(value, view));
  return SIDES.some((side) => nodes[side].isImplied) && items.every(isGone);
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
