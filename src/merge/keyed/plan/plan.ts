import type { Chunk } from "../../model/result.js";
import type { Version, Versions } from "../../model/sides.js";
import type { Collections } from "../match/entries.js";
import type { Entries, Node } from "../tree/node.js";

/**
 * The merged file before it is written: pieces of the inputs' text, arranged as a tree.
 * The writer adds only what depends on position: commas, indentation and document markers.
 */
export interface PlannedCollection {
  /** What it was merged from. */
  nodes: Collections;
  kind: Node["kind"];
  shape: Node["shape"];
  tag: string;
  column: number;
  open: Chunk;
  items: Item[];
  close: Chunk;
  style: FlowStyle;
}

/** How a collection in brackets sets its entries apart. */
export interface FlowStyle {
  firstLead: string;
  nextLead: string;
  comma: string;
  /** After a key's colon. */
  gap: string;
  trailingComma: boolean;
}

/** A value's text, and what it must read back as: the node it was copied from, or any scalar of just that text. */
export interface PlannedText {
  text: string;
  data: Node | "scalar";
}

export interface PlannedEntry {
  key: string;
  /** One of the entries that it was made from: a version of its collection, and the index there. */
  origin: { version: Version; index: number };
  /** In a block collection: the lines above the entry, without its own indentation. */
  lead: Chunk;
  /** Whether the lead was written for a first entry. */
  wasFirst: boolean;
  head: Chunk;
  gap: Chunk;
  value: PlannedText | PlannedCollection;
  /** From the value up to and including the comma; "" if it had none. */
  comma: Chunk;
  tail: Chunk;
}

/** An entry with nothing merged inside it: plain text all through. */
export interface CopiedEntry extends PlannedEntry {
  lead: string;
  head: string;
  gap: string;
  value: PlannedText;
  comma: string;
  tail: string;
}

/** An open conflict: the entries that each version has at this place. */
export interface OpenItem {
  options: Versions<CopiedEntry[]>;
}

/** Entries [from, to) of an input, as they stand there. Other entries of it come before and after them. */
export interface CopiedRange {
  version: Version;
  entries: Entries;
  from: number;
  to: number;
}

export type Item = PlannedEntry | OpenItem | CopiedRange;

export function entriesIn(item: PlannedEntry | OpenItem, view: Version): PlannedEntry[] {
  return "options" in item ? item.options[view] : [item];
}

export function sizeOf({ items }: PlannedCollection, view: Version): number {
  return items.reduce((sum, item) => sum + ("entries" in item ? item.to - item.from : entriesIn(item, view).length), 0);
}
