import { indexesIn } from "../../diff/comparison.js";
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
  /** What an element of an array calls itself, where its format knows: the sort of name, a space, and the name. */
  label?: string;
}

/**
 * The key of what a value holds besides its other keys, as an XML element holds text or children besides attributes.
 * It is no step in a path.
 */
export const CONTENT = "\0content";

/** A collection whose entries are read when they are first asked for. A merge never opens most of a large file. */
export abstract class LazyCollection implements Node {
  readonly source: Source;
  readonly kind: "object" | "array";
  readonly shape: Node["shape"];
  readonly start: number;
  readonly end: number;
  readonly column = 0;
  tag = "";
  readonly token = undefined;
  protected opened: Entries | undefined;

  constructor(source: Source, kind: "object" | "array", shape: Node["shape"], start: number, end: number) {
    this.source = source;
    this.kind = kind;
    this.shape = shape;
    this.start = start;
    this.end = end;
  }

  get entries(): Entries {
    this.opened ??= this.open();
    return this.opened;
  }

  protected abstract open(): Entries;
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
  /** Whether a key occurs twice. If not, equal text means equal keys. */
  readonly hasDuplicates: boolean;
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

export function textOf(node: Node): string {
  return node.source.text.slice(node.start, node.end);
}

export function fileText({ source }: Node): string {
  return (source.file ?? source).text;
}

export function entryText(entry: Entry): string {
  return entry.value.source.text.slice(entry.start, entry.end);
}

export function tailOf({ value, commaEnd, end }: Entry): string {
  return value.source.text.slice(Math.max(value.end, commaEnd), end);
}

/** How many entries in a row, up to `limit`, have the same text in `a` from `i` on and in `b` from `j` on. */
export function equalRun(a: Entries, i: number, b: Entries, j: number, limit = a.length): number {
  return runLength(
    Math.min(a.length - i, b.length - j, limit),
    (first, last) => a.text(i + first, i + last) === b.text(j + first, j + last),
  );
}

/** How many of `most` things in a row pass a test that can take many of them at once. */
export function runLength(most: number, passes: (first: number, last: number) => boolean): number {
  let count = 0;
  let isGrowing = true;
  for (let step = 1; step > 0; step = isGrowing ? step * 2 : step >> 1) {
    if (count + step <= most && passes(count, count + step - 1)) count += step;
    else isGrowing = false;
  }
  return count;
}

/** Undefined if there is no such entry. */
export function entryAt(node: Node | undefined, index: number): Entry | undefined {
  return node && index >= 0 && index < node.entries.length ? node.entries.at(index) : undefined;
}

export function elementsOf(node: Node | undefined): Node[] {
  return node?.entries.all().map(({ value }) => value) ?? [];
}

export function keysOf({ entries }: Node): string[] {
  return indexesIn(0, entries.length).map((index) => entries.key(index));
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
