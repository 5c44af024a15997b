import { longestIncreasing } from "../diff/anchors.js";
import type { Side, Version } from "../sides.js";
import { matchEntries } from "./match.js";
import { type Entry, keyPath, type Node } from "./model.js";

/** One thing in each version that has it. */
export type Present<T> = Partial<Record<Version, T>>;

/** Three versions of a collection. The base lacks it when both sides added it. */
export interface Collections extends Record<Side, Node> {
  base?: Node;
}

/** The versions of one entry, by their indexes; -1 where it is absent. */
export type Row = Record<Version, number>;

/** How one side's entries relate to the base's. */
export interface Trace {
  /** By index in the side: the index in the base, or -1. */
  origin: Int32Array;
  /** By index in the base: the index in the side, or -1. */
  fate: Int32Array;
  /** By index in the side: 1 if the entry is the base's and kept its place among the others. */
  stayed: Uint8Array;
}

export function traceOf(base: Node | undefined, side: Node): Trace {
  const origin = matchEntries(base, side);
  const fate = new Int32Array(base?.entries.length ?? 0).fill(-1);
  for (let j = 0; j < origin.length; j++) if (origin[j] >= 0) fate[origin[j]] = j;
  const matched = origin.filter((i) => i >= 0);
  const stayed = new Uint8Array(origin.length);
  for (const index of longestIncreasing(matched)) stayed[fate[matched[index]]] = 1;
  return { origin, fate, stayed };
}

export function entriesAt(nodes: Collections, row: Row): Present<Entry> {
  const at = (version: Version): Entry | undefined =>
    row[version] < 0 ? undefined : nodes[version]?.entries[row[version]];
  return { base: at("base"), local: at("local"), remote: at("remote") };
}

export function valuesOf(entries: Present<Entry>): Record<Version, Node | undefined> {
  return { base: entries.base?.value, local: entries.local?.value, remote: entries.remote?.value };
}

/** The path of an entry. A file's only document has no index. */
export function pathOf(path: string, nodes: Collections, row: Row): string {
  const version = row.local >= 0 ? "local" : row.base >= 0 ? "base" : "remote";
  if (nodes.local.kind === "object") return keyPath(path, nodes[version]?.entries[row[version]].key ?? "");
  const isOnlyDocument =
    nodes.local.shape === "stream" &&
    [nodes.base, nodes.local, nodes.remote].every((node) => (node?.entries.length ?? 0) <= 1);
  return isOnlyDocument ? path : `${path}[${row[version]}]`;
}
