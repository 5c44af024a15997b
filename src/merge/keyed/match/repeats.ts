import { otherSide, SIDES, type Side, type Version } from "../../model/sides.js";
import { elementsOf, entryAt, type Node } from "../tree/node.js";
import { fingerprint, sameData, typeOf } from "../tree/values.js";
import { type Collections, isRow, type KeepBoth, type Place, presentIn, traceOf, wholeClash } from "./entries.js";
import { labelKey, labelOf, repeatedLabelKeys } from "./labels.js";

/** An element that one side added, or changed into what it is. */
interface Brought {
  place: Place;
  index: number;
  node: Node;
  isAdded: boolean;
}

/**
 * Looks for one thing that each side brought in at a place of its own. Two that were added clash, or with `keepBoth`
 * become versions of one element. Values may repeat where some already do, and in a tuple of numbers.
 */
export function withoutRepeats(nodes: Collections, places: Place[], keepBoth: KeepBoth): Place[] {
  const pairs = findRepeats(nodes, places);
  if (pairs.length === 0) return places;
  const cause = pairs.some(({ local }) => labelOf(local.node) !== undefined) ? { reason: "name" as const } : undefined;
  const replaced = new Map<Place, Place[]>();
  for (const { local, remote } of pairs) {
    if (
      keepBoth !== "none" &&
      local.isAdded &&
      isRow(local.place) &&
      !remote.isAdded &&
      sameData(local.node, remote.node)
    ) {
      replaced.set(local.place, []);
      continue;
    }
    if (![local, remote].every(({ place, isAdded }) => isAdded && isRow(place))) {
      if (keepBoth === "all" && !cause) return places;
      return [wholeClash(nodes, cause)];
    }
    if (keepBoth === "none") {
      replaced.set(local.place, [{ clash: { base: [], local: [local.index], remote: [] }, cause }]);
      replaced.set(remote.place, [{ clash: { base: [], local: [], remote: [remote.index] }, cause }]);
    } else {
      replaced.set(local.place, []);
      replaced.set(remote.place, [{ base: -1, local: local.index, remote: remote.index }]);
    }
  }
  return places.flatMap((place) => replaced.get(place) ?? place);
}

function findRepeats(nodes: Collections, places: Place[]): Record<Side, Brought>[] {
  const brings = (side: Side): boolean => places.some((place) => broughtAt(nodes, place, side).length > 0);
  if (places.length < 2 || !SIDES.every(brings)) return [];
  const [remote, local] = SIDES.map((side) => places.flatMap((place) => broughtAt(nodes, place, side)));
  const pairBy = (identify: (node: Node) => string): Record<Side, Brought>[] => {
    const fromRemote = new Map(remote.map((each) => [identify(each.node), each]));
    return local.flatMap((each) => {
      const identity = identify(each.node);
      const other = fromRemote.get(identity);
      fromRemote.delete(identity);
      // Of what clashes, only one side will be kept.
      return other && (isRow(each.place) || isRow(other.place)) ? [{ local: each, remote: other }] : [];
    });
  };
  // The rest opens every element, so it waits until there is a suspect.
  if (pairBy((node) => labelOf(node) ?? fingerprint(node)).length === 0) return [];

  const repeated = repeatedLabelKeys(presentIn(nodes).map(elementsOf));
  const identify = (node: Node): string => {
    const label = labelOf(node);
    return label === undefined || repeated.has(labelKey(label)) ? fingerprint(node) : label;
  };
  const known = new Set(elementsOf(nodes.base).map(identify));
  const isList = known.size < (nodes.base?.entries.length ?? 0);
  return pairBy(identify).filter(({ local: { node, isAdded } }) => {
    const isTuple = !isAdded && node.kind === "scalar" && typeOf(node) !== "string";
    return !isTuple && !(isList && known.has(identify(node)));
  });
}

function broughtAt(nodes: Collections, place: Place, side: Side): Brought[] {
  const element = (version: Version, index: number): Node | undefined => entryAt(nodes[version], index)?.value;
  if ("clash" in place) {
    const { origin } = traceOf(nodes.base, nodes[side]);
    return place.clash[side]
      .filter((index) => origin[index] < 0)
      .map((index) => ({ place, index, node: nodes[side].entries.at(index).value, isAdded: true }));
  }
  if (!isRow(place) || traceOf(nodes.base, nodes[side]).unchanged[place.base]) return [];
  const [node, other, base] = [side, otherSide(side), "base" as const].map((version) =>
    element(version, place[version]),
  );
  const isBrought = node && sameData(base, other) && !sameData(base, node);
  return isBrought ? [{ place, index: place[side], node, isAdded: !base }] : [];
}
