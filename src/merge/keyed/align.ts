import { longestIncreasing } from "../diff/anchors.js";
import { SIDES, type Side, type Version } from "../sides.js";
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

/** The merge, its checks and its report all ask for the same traces. */
const traces = new WeakMap<Node, { base: Node | undefined; trace: Trace }>();

export function traceOf(base: Node | undefined, side: Node): Trace {
  const known = traces.get(side);
  if (known && known.base === base) return known.trace;
  const origin = matchEntries(base, side);
  const fate = new Int32Array(base?.entries.length ?? 0).fill(-1);
  const matched: number[] = [];
  for (let j = 0; j < origin.length; j++) {
    if (origin[j] < 0) continue;
    fate[origin[j]] = j;
    matched.push(origin[j]);
  }
  const stayed = new Uint8Array(origin.length);
  const inOrder = longestIncreasing(matched);
  for (let k = 0; k < inOrder.length; k++) stayed[fate[matched[inOrder[k]]]] = 1;
  const trace = { origin, fate, stayed };
  traces.set(side, { base, trace });
  return trace;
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

/** With no document in the base, the one document of each side are versions of each other. */
export function isOneNewDocument(nodes: Collections): boolean {
  return (
    nodes.local.shape === "stream" &&
    !nodes.base?.entries.length &&
    SIDES.every((side) => nodes[side].entries.length === 1)
  );
}
