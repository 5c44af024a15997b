import type { Items } from "../../diff/numbering.js";

/**
 * Every format is read into this one tree of source ranges. Every character of the text belongs to exactly one
 * range, so any part of a result can be copied from an input instead of being printed.
 */
export interface Node {
  source: Source;
  kind: "object" | "array" | "scalar";
  /**
   * `inline`: a plain or quoted scalar, or a collection in brackets. `lines`: a scalar that fills whole lines.
   * `block`: a collection whose entries fill whole lines. `stream`: the documents of a file.
   * `pair`: an object without brackets inside brackets, as in YAML's `[a: 1]`.
   */
  shape: "inline" | "lines" | "block" | "stream" | "pair";
  start: number;
  end: number;
  entries: Entries;
  /** The indentation of a block collection's entries. */
  column: number;
  /** A tag as written, or "". */
  tag: string;
  /** Whatever the format needs, beyond its text, to read a scalar's value. */
  token: unknown;
  /** In an array that is a set: what each element is matched by. */
  names?: readonly string[];
  /** A collection that nothing declares: it is there as long as it has entries, as TOML's `a` is by `[a.b]`. */
  isImplied?: boolean;
}

/** A member of an object, an element of an array, or a document. In order: lead, head, gap, value, comma, tail. */
export interface Entry {
  /** The key as data. Earlier duplicates of a key get a suffix, so the last one, which counts, has the plain key. */
  key: string;
  /** The lead: comments, blank lines and indentation. */
  start: number;
  /** The head: key and colon, dash or `---`, then any anchor and tag. */
  headStart: number;
  headEnd: number;
  value: Node;
  /** Just past the entry's comma, or -1. */
  commaEnd: number;
  end: number;
}

/** The entries of a collection. Only `at` and `all` make objects of them, which is slow for many. */
export interface Entries {
  readonly length: number;
  at(index: number): Entry;
  all(): Entry[];
  key(index: number): string;
  /** From the lead of one entry to the tail of the same or a later one. */
  text(first: number, last?: number): string;
  valueText(index: number): string;
}

export interface Source {
  /** What the ranges refer to. It is the file's text, unless `file` is set. */
  text: string;
  /** Where a format has to rearrange a file to make each value one range: the file, and the way back into it. */
  file?: { text: string; offsetOf(at: number): number };
  scalar(node: Node): Scalar;
  /** One level of the file's indentation, if it has any. */
  indentUnit: string | undefined;
  /** Anchors that repeat an earlier one in their document. */
  repeatedAnchors: string[];
  /** Aliases that have no anchor before them. */
  dangling: { name: string; offset: number }[];
}

/** A scalar as data. `text` is a string's value, and the one spelling of anything else. */
export interface Scalar {
  type: "string" | "number" | "boolean" | "null" | "other";
  text: string;
}

const DUPLICATE = "\0duplicate ";

/** The key of an entry after which its object has the same key `count` more times. */
export function duplicateKey(key: string, count: number): string {
  return key + DUPLICATE + count;
}

/** Each key within a value that repeats another in its object. */
export function duplicateKeys(node: Node, found: string[] = []): string[] {
  for (const { key, value } of node.entries.all()) {
    if (key.includes(DUPLICATE)) found.push(plainKey(key));
    duplicateKeys(value, found);
  }
  return found;
}

export function plainKey(key: string): string {
  const suffix = key.indexOf(DUPLICATE);
  return suffix < 0 ? key : key.slice(0, suffix);
}

export function textOf(node: Node): string {
  return node.source.text.slice(node.start, node.end);
}

export function fileText({ source }: Node): string {
  return (source.file ?? source).text;
}

export function entryText(entry: Entry): string {
  return entry.value.source.text.slice(entry.start, entry.end);
}

/** Undefined if there is no such entry. */
export function entryAt(node: Node | undefined, index: number): Entry | undefined {
  return node && index >= 0 && index < node.entries.length ? node.entries.at(index) : undefined;
}

export function keysOf({ entries }: Node): string[] {
  return Array.from({ length: entries.length }, (_, index) => entries.key(index));
}

/** What the entries of an object or a set are matched by. */
export function keyItems({ entries, names }: Node): Items {
  return names ?? { length: entries.length, at: (index) => entries.key(index) };
}

export function isKeyed(node: Node): boolean {
  return node.kind === "object" || node.names !== undefined;
}

export function byKey(node: Node | undefined): Map<string, Entry> {
  return new Map(node?.entries.all().map((entry) => [entry.key, entry]));
}

export const ROOT_PATH = "$";

export function keyPath(path: string, key: string): string {
  const name = plainKey(key);
  return /^[A-Za-z_$\u00c0-\u1fff\u3040-\ud7ff][\w$\u00c0-\u1fff\u3040-\ud7ff-]*$/.test(name)
    ? `${path}.${name}`
    : `${path}[${JSON.stringify(name)}]`;
}
