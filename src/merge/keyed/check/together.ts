// Changes to different entries of one collection that are not independent.

import { indexesIn } from "../../diff/comparison.js";
import { decide, mapVersions, otherSide, SIDES, type Side } from "../../model/sides.js";
import {
  allRows,
  type Collections,
  clashOf,
  entriesAt,
  hasClash,
  isRow,
  keyOf,
  type Place,
  valuesOf,
  wholeClash,
} from "../match/entries.js";
import { membersOf } from "../match/labels.js";
import type { Dependence } from "../rules.js";
import { elementsOf, type Node } from "../tree/node.js";
import { fingerprint, sameData, scalarOf } from "../tree/values.js";

/** Makes one clash of the keys of an object that the sides changed although they depend on each other. */
export function withDependentKeys(nodes: Collections, places: Place[], rules: readonly Dependence[]): Place[] {
  const members = mapVersions({ base: undefined, ...nodes }, (node) => (node ? membersOf(node) : () => undefined));
  const differs = (key: string): boolean => !sameData(members.local(key), members.remote(key));
  const keysOf = ({ keys, dependents = [] }: Dependence): string[] => [...keys, ...dependents].filter(differs);
  const broken = rules.filter((rule) => {
    const natures = mapVersions(members, (member) => rule.keys.map((key) => tellingPart(member(key), rule)).join());
    const isOverruledBy = (side: Side): boolean =>
      natures[side] !== natures.base &&
      keysOf(rule).some((key) => !sameData(members.base(key), members[otherSide(side)](key)));
    return natures.local !== natures.remote && SIDES.some(isOverruledBy);
  });
  // Two values for one key are a plain conflict.
  const keys = new Set(broken.flatMap(keysOf));
  if (keys.size < 2) return places;
  const rows = places.filter(isRow).filter((row) => keys.has(keyOf(nodes, row)));
  const clash = clashOf(rows, { reason: "together", hint: `decide ${[...keys].join(", ")} as one` });
  return places.flatMap((place) => (place === rows[0] ? clash : isRow(place) && rows.includes(place) ? [] : place));
}

function tellingPart(value: Node | undefined, { by }: Dependence): string {
  if (!value) return "absent";
  if (!by) return fingerprint(value);
  return `=${by.exec(value.kind === "scalar" ? scalarOf(value).text : "")?.[0]}`;
}

const FLAG = /^--?[a-z][\w.-]*(=|$)/i;

/** Makes a list of arguments one clash if a value would follow another flag than in the sides, or a flag lose its value. */
export function withFlagsKept(nodes: Collections, places: Place[]): Place[] {
  const hasFlag = ({ entries }: Node): boolean =>
    entries.length > 0 &&
    entries.at(0).value.kind === "scalar" &&
    indexesIn(0, entries.length).some((index) => /^["']?--?[a-z]/i.test(entries.valueText(index)));
  if (hasClash(places) || !SIDES.some((side) => hasFlag(nodes[side]))) return places;
  const merged = allRows(places).flatMap((row) => {
    const values = valuesOf(entriesAt(nodes, row));
    return values[decide(values, sameData) ?? "local"] ?? [];
  });
  const written = new Set(SIDES.flatMap((side) => flagUses(elementsOf(nodes[side]))));
  if (flagUses(merged).every((use) => written.has(use))) return places;
  return [wholeClash(nodes, { reason: "together", hint: "an argument would be parted from its flag" })];
}

/** Each value with the flag before it, and each flag that has no value. */
function flagUses(list: readonly Node[]): string[] {
  const texts = list.map((node) => (node.kind === "scalar" ? scalarOf(node).text : ""));
  let flag = "";
  return texts.flatMap((text, index) => {
    const found = FLAG.exec(text);
    if (!found) return `${flag}\0${text}`;
    flag = found[1] ? "" : text;
    return flag && FLAG.test(texts[index + 1] ?? flag) ? flag : [];
  });
}
