import { type Bag, bagOf } from "../../diff/pairs.js";
import { matchKeys } from "../match/keys.js";
import { plainKey } from "./duplicates.js";
import { CONTENT, type Entry, equalRun, type Node, type Scalar, textOf } from "./node.js";
import { numberValue } from "./numbers.js";

export function scalarOf(node: Node): Scalar {
  return node.source.scalar(node);
}

/** Whether two values are equal as data, whatever their spelling, comments and order of keys. Absent equals absent. */
export function sameData(a: Node | undefined, b: Node | undefined): boolean {
  if (!a || !b) return a === b;
  if (a.kind !== b.kind || a.tag !== b.tag) return false;
  if (a.end - a.start === b.end - b.start && textOf(a) === textOf(b)) return true;
  if (a.kind === "scalar") {
    const [first, second] = [scalarOf(a), scalarOf(b)];
    return first.type === second.type && first.text === second.text;
  }
  if (a.entries.length !== b.entries.length) return false;
  // Most values that are compared have their entries in the same order, and differ early if at all.
  const goesByText = !a.entries.hasDuplicates && !b.entries.hasDuplicates;
  let origin: Int32Array | undefined;
  for (let j = 0; j < b.entries.length; j++) {
    if (goesByText && !origin) j += equalRun(a.entries, j, b.entries, j);
    if (j === b.entries.length) break;
    if (!origin && a.entries.key(j) !== b.entries.key(j)) origin = matchKeys(a, b);
    const i = origin ? origin[j] : j;
    if (i < 0) return false;
    if (a.entries.text(i) !== b.entries.text(j) && !sameData(a.entries.at(i).value, b.entries.at(j).value))
      return false;
  }
  return true;
}

/** A string that two values share exactly when `sameData` holds. */
export function fingerprint(node: Node): string {
  if (node.kind === "scalar") {
    const { type, text } = scalarOf(node);
    return `${node.tag} ${type}${text.length}:${text}`;
  }
  const members = node.entries.all().map(({ key, value }) => `${key.length}:${key}${fingerprint(value)}`);
  return node.kind === "array" ? `${node.tag}[${members.join()}]` : `${node.tag}{${members.sort().join()}}`;
}

/** The keys and plain values inside a value: what likeness is judged by. */
export function featuresOf(node: Node): Bag {
  const features: string[] = [];
  const collect = (each: Node, key: string): void => {
    if (each.kind === "scalar") features.push(key + fingerprint(each));
    for (const entry of each.entries.all()) {
      // An XML element is known by its tag, and its text by that element.
      const name = entry.key === CONTENT ? "" : entry.key || entry.value.tag;
      if (name !== "") features.push(name);
      collect(entry.value, entry.key === CONTENT ? key : name);
    }
  };
  collect(node, "");
  return bagOf(features);
}

export function typeOf(node: Node): string {
  if (node.kind !== "scalar") return node.kind;
  const { type } = scalarOf(node);
  return type === "other" ? "string" : type;
}

export function isMultiLineString(node: Node | undefined): boolean {
  return node?.kind === "scalar" && scalarOf(node).text.includes("\n");
}

/** A value as plain JavaScript data. An alias is its own text, and a tag stays in front of a scalar. */
export function toValue(node: Node): unknown {
  if (node.kind === "array") return node.entries.all().map((entry) => toValue(entry.value));
  if (node.kind === "object") return objectValue(node);
  const { type, text } = scalarOf(node);
  if (node.tag !== "") return `${node.tag} ${text}`;
  if (type === "number") return numberValue(text);
  return type === "null" ? null : type === "boolean" ? text === "true" : text;
}

/** Content is the value itself if it stands alone, and lends its keys if it has any. */
function objectValue(node: Node): unknown {
  const entries = node.entries.all();
  const members = (list: Entry[]): [string, unknown][] =>
    list.flatMap(({ key, value }) => {
      if (key !== CONTENT) return [[plainKey(key), toValue(value)]];
      return value.kind === "scalar" || (value.kind === "array" && value.entries.length > 0)
        ? [["#content", toValue(value)]]
        : members(value.entries.all());
    });
  const [first] = entries;
  return entries.length === 1 && first.key === CONTENT ? toValue(first.value) : Object.fromEntries(members(entries));
}
