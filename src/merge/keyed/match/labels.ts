import { entryAt, keysOf, type Node } from "../tree/node.js";
import { fingerprint } from "../tree/values.js";

/** Keys that say which thing an element is, most telling first. */
const IDENTIFYING_KEYS = ["id", "_id", "@id", "$id", "uuid", "uid", "guid", "key", "name", "slug", "path", "url"];

/** Labels that two elements may well share, as two routes do that differ in their method. */
const SHARED_KEYS = ["path", "url"];

const SPELLINGS = IDENTIFYING_KEYS.map((key) => [key, key[0].toUpperCase() + key.slice(1)]);

/** Looks up the values of an object by key, and opens only those that are asked for. */
export function membersOf(node: Node): (key: string) => Node | undefined {
  const keys = keysOf(node);
  return (key) => entryAt(node, keys.indexOf(key))?.value;
}

/** What an element or document calls itself, if anything: the key that says so, a space, and its value. */
export function labelOf(node: Node): string | undefined {
  if (node.label !== undefined || node.kind !== "object") return node.label;
  const member = membersOf(node);
  for (const [key, capitalised] of SPELLINGS) {
    const value = member(key) ?? member(capitalised);
    if (value?.kind === "scalar") return `${key} ${fingerprint(value)}`;
  }
  const [kind, metadata] = [member("kind"), member("metadata")];
  const name = kind && metadata && membersOf(metadata)("name");
  return name && `kind ${fingerprint(kind)}${fingerprint(name)}`;
}

/** Whether a key is meant to tell its element from all others. */
export function isNameKey(key: string): boolean {
  return IDENTIFYING_KEYS.includes(key.toLowerCase()) && !isSharedKey(key);
}

export function isSharedKey(key: string): boolean {
  return SHARED_KEYS.includes(key.toLowerCase());
}

export function labelKey(label: string): string {
  return label.slice(0, label.indexOf(" "));
}

/** The keys of the labels that occur twice in one of these arrays. There such a label does not tell elements apart. */
export function repeatedLabelKeys(arrays: readonly Node[][]): Set<string> {
  const keys = new Set<string>();
  for (const array of arrays) {
    const seen = new Set<string>();
    for (const label of array.map(labelOf)) {
      if (label === undefined) continue;
      if (seen.has(label)) keys.add(labelKey(label));
      seen.add(label);
    }
  }
  return keys;
}
