// What is unique in every version of an array stays so. A name here is its sort, a space, and its value.

import { indexesIn } from "../../diff/comparison.js";
import { SIDES, type Side } from "../../model/sides.js";
import { type Collections, clashOf, isRow, type Place, presentIn, type Trace, traceOf } from "../match/entries.js";
import { isNameKey, isSharedKey, labelKey, labelOf, membersOf } from "../match/labels.js";
import type { RuleScope } from "../rules.js";
import { entryAt, type Node, textOf } from "../tree/node.js";
import { fingerprint, scalarOf, typeOf } from "../tree/values.js";

/** Naming opens an element. In a longer array it is enough to look at those that are new, edited or moved. */
const LONG_ARRAY = 1000;
/** Opens the sort of a whole number, which is a name only if it counts up. */
const COUNTER = "#";
const INTEGER = /^\d+$/;
const ASSIGNMENT = /^[\w.-]+(?==)/;

/** All that may tell an element from the others. */
function namesOf(element: Node | undefined): string[] {
  if (!element) return [];
  const label = labelOf(element);
  const names = label === undefined || isSharedKey(labelKey(label)) ? [] : [label];
  if (element.kind === "object") {
    const { entries } = element;
    for (let index = 0; index < entries.length; index++) {
      const key = entries.key(index);
      if (isNameKey(key) && entries.at(index).value.kind === "scalar")
        names.push(`${key.toLowerCase()} ${fingerprint(entries.at(index).value)}`);
      else if (INTEGER.test(entries.valueText(index)) && !key.includes(" "))
        names.push(`${COUNTER}${key} ${entries.valueText(index)}`);
    }
  } else if (label === undefined && typeOf(element) === "string") {
    const { text } = scalarOf(element);
    const assigned = ASSIGNMENT.exec(text)?.[0];
    // Lines of a text may come again, and so may a flag, with another value behind it.
    if (!text.includes("\n") && (assigned || /^[^-]/.test(text)))
      names.push(assigned ? `= ${assigned}` : `text ${text}`);
  }
  return [...new Set(names)];
}

/** Tells whether no version has a name of this one's sort twice. */
function uniquenessIn(nodes: Collections, scope: RuleScope): (name: string) => boolean {
  const isUniqueIn = ({ entries }: Node, sort: string): boolean => {
    const seen = new Set<string>();
    return indexesIn(0, entries.length).every((index) => {
      const name = namesOf(entries.at(index).value).find((each) => labelKey(each) === sort);
      return name === undefined || seen.size < seen.add(name).size;
    });
  };
  const countsUp = (key: string): boolean =>
    !scope.inside(0).inside(key).rule.generated &&
    SIDES.every((side) => nodes[side].entries.length > 1) &&
    presentIn(nodes).every((node) => isRising(node, key));
  const known = new Map<string, boolean>();
  return (name) => {
    const sort = labelKey(name);
    const isUnique =
      known.get(sort) ??
      (sort.startsWith(COUNTER) ? countsUp(sort.slice(1)) : presentIn(nodes).every((node) => isUniqueIn(node, sort)));
    known.set(sort, isUnique);
    return isUnique;
  };
}

function isRising({ entries }: Node, key: string): boolean {
  for (let index = 0, previous = -1n; index < entries.length; index++) {
    const member = membersOf(entries.at(index).value)(key);
    if (!member || !INTEGER.test(textOf(member)) || BigInt(textOf(member)) <= previous) return false;
    previous = BigInt(textOf(member));
  }
  return true;
}

/** Whether a merged array has a name twice that is unique in every version. */
export function doublesName(nodes: Collections, merged: Node, scope: RuleScope): boolean {
  const { origin, unchanged, stayed } = traceOf(nodes.base, merged);
  const isUnique = uniquenessIn(nodes, scope);
  const seen = new Set<string>();
  for (let index = 0; index < origin.length; index++) {
    if (origin.length > LONG_ARRAY && stayed[index] && unchanged[origin[index]]) continue;
    for (const name of namesOf(merged.entries.at(index).value)) {
      if (seen.has(name) && isUnique(name)) return true;
      seen.add(name);
    }
  }
  return false;
}

/** Makes a clash of each element to which one side gave a name that the other side gave to another. */
export function withUniqueNames(
  nodes: Collections,
  traces: Record<Side, Trace>,
  places: Place[],
  scope: RuleScope,
): Place[] {
  if (places.length < 2) return places;
  const givenAt = (place: Place, side: Side): string[] => {
    const { origin, unchanged } = traces[side];
    const indexes = "clash" in place ? place.clash[side] : isRow(place) && place[side] >= 0 ? [place[side]] : [];
    return indexes.flatMap((index) => {
      if (unchanged[origin[index]]) return [];
      const old = new Set(namesOf(entryAt(nodes.base, origin[index])?.value));
      return namesOf(nodes[side].entries.at(index).value).filter((name) => !old.has(name));
    });
  };
  const fromRemote = new Map(places.flatMap((place) => givenAt(place, "remote").map((name) => [name, place])));
  if (fromRemote.size === 0) return places;
  const isUnique = uniquenessIn(nodes, scope);
  const rivals = new Set<Place>();
  for (const place of places) {
    for (const name of givenAt(place, "local")) {
      const other = fromRemote.get(name);
      if (other && other !== place && isUnique(name)) rivals.add(place).add(other);
    }
  }
  return places.map((place) => (rivals.has(place) && isRow(place) ? clashOf([place], { reason: "name" }) : place));
}
