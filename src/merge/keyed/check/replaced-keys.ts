import { groupBy } from "../../basics/group.js";
import { SIDES, type Side } from "../../model/sides.js";
import { addedIn, type Cause, type Collections, haveBothAdded, removedIn, type Trace } from "../match/entries.js";
import { insertionsOf } from "../match/insertions.js";
import { matchKeys } from "../match/keys.js";
import type { Rule } from "../rules.js";
import { plainKey } from "../tree/duplicates.js";
import { type Entry, keyItems, type Node } from "../tree/node.js";
import { fingerprint, typeOf } from "../tree/values.js";

/** Two sides' different successors of one key. */
export interface Replacement {
  entries: Entry[];
  cause: Cause;
  /** Both hold the old value, so that it would be there twice. */
  areRenames: boolean;
}

/** Where both sides removed a key, and each put another in its place. */
export function rivalReplacements(nodes: Collections, traces: Record<Side, Trace>, rule: Rule): Replacement[] {
  const { base } = nodes;
  if (base?.kind !== "object" || rule.independent) return [];
  const removed = removedIn(traces.local).filter((index) => traces.remote.fate[index] < 0);
  if (removed.length === 0 || !haveBothAdded(traces)) return [];
  const inOther = { local: matchKeys(nodes.remote, nodes.local), remote: matchKeys(nodes.local, nodes.remote) };
  const finders = SIDES.map((side) => successorFinder(base, nodes[side], traces[side]));
  const seen = new Set<number[]>();
  return removed.flatMap((index) => {
    const found = finders.map((find) => find(index));
    if (found.every(({ indexes }) => seen.has(indexes))) return [];
    for (const { indexes } of found) seen.add(indexes);
    const isOwn = (k: number): boolean =>
      found[k].indexes.length > 0 && found[k].indexes.every((at) => inOther[SIDES[k]][at] < 0);
    if (!isOwn(0) || !isOwn(1)) return [];
    const name = (node: Node, at: number): string => plainKey(keyItems(node).at(at) ?? "");
    const [remote, local] = SIDES.map((side, k) => name(nodes[side], found[k].indexes[0]));
    return {
      entries: SIDES.flatMap((side, k) => found[k].indexes.map((at) => nodes[side].entries.at(at))),
      cause: { reason: "together", hint: `local replaced ${name(base, index)} by ${local}, and remote by ${remote}` },
      areRenames: found.every(({ isRename }) => isRename),
    };
  });
}

/** Finds what a side put in place of a key: the one with its value, those where it stood, or its only new one. */
function successorFinder(
  base: Node,
  side: Node,
  trace: Trace,
): (removed: number) => { indexes: number[]; isRename: boolean } {
  const [added, removed] = [addedIn(trace), removedIn(trace)];
  const byValue = groupBy(added, (index) => fingerprint(side.entries.at(index).value));
  const inPlace = new Map<number, number[]>();
  for (const { from, to, indexes } of insertionsOf(trace)) {
    const fresh = indexes.filter((index) => trace.origin[index] < 0);
    for (let index = from; index < to; index++) inPlace.set(index, fresh);
  }
  const only = added.length === 1 && removed.length === 1 ? added : [];
  return (index) => {
    const { value } = base.entries.at(index);
    // Many keys hold `true`, 0 or nothing.
    const isTelling = value.entries.length > 0 || (typeOf(value) === "string" && value.end - value.start > 2);
    const renamed = isTelling ? byValue.get(fingerprint(value)) : undefined;
    return renamed?.length === 1
      ? { indexes: renamed, isRename: true }
      : { indexes: inPlace.get(index) ?? only, isRename: false };
  };
}
