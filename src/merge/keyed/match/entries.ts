import { longestIncreasing } from "../../diff/anchors.js";
import { indexesIn } from "../../diff/comparison.js";
import type { Conflict } from "../../model/result.js";
import {
  eachVersion,
  mapVersions,
  SIDES,
  type Side,
  VERSIONS,
  type Version,
  type Versions,
} from "../../model/sides.js";
import type { RuleScope } from "../rules.js";
import { NO_ENTRIES } from "../tree/entry-table.js";
import { type Entries, type Entry, entryAt, equalRun, isKeyed, keyItems, type Node } from "../tree/node.js";
import { keyPath } from "../tree/paths.js";
import { matchElements, positionsOf } from "./elements.js";
import { matchKeys } from "./keys.js";

/** One thing in each version that has it. */
export type Present<T> = Partial<Record<Version, T>>;

/** Three versions of a collection. The base lacks it when both sides added it. */
export interface Collections extends Record<Side, Node> {
  base?: Node;
}

/** The versions of one entry, by their indexes; -1 where it is absent. */
export type Row = Record<Version, number>;

/** Entries in a row that have the same text in every version. They are copied in one piece, and never looked at. */
export interface Untouched {
  first: Row;
  length: number;
}

/** How one side's entries relate to the base's. */
export interface Trace {
  /** By index in the side: the index in the base, or -1. */
  origin: Int32Array;
  /** By index in the base: the index in the side, or -1. */
  fate: Int32Array;
  /** By index in the side: 1 if the entry is the base's and kept its place among the others. */
  stayed: Uint8Array;
  /** By index in the base: 1 if the side has the entry with just the same text. */
  unchanged: Uint8Array;
}

/** The indexes of the side's entries that the base lacks. */
export function addedIn({ origin }: Trace): number[] {
  return positionsOf(origin, -1);
}

/** The indexes of the base's entries that the side lacks. */
export function removedIn({ fate }: Trace): number[] {
  return positionsOf(fate, -1);
}

/** The merge, its checks and its report all ask for the same traces. */
const traces = new WeakMap<Node, { base: Node | undefined; trace: Trace }>();
/** The trace of so small an object is quickly made again, and keeping it would take more memory than the object. */
const FEW_KEYS = 16;

/** For each entry of `side`, the index of the entry of `base` that it is a version of, or -1. */
export function matchEntries(base: Node | undefined, side: Node): Int32Array {
  if (!base) return new Int32Array(side.entries.length).fill(-1);
  return isKeyed(side) ? matchKeys(base, side) : matchElements(base, side);
}

export function traceOf(base: Node | undefined, side: Node): Trace {
  const known = traces.get(side);
  if (known && known.base === base) return known.trace;
  const trace = traceFrom(matchEntries(base, side), base?.entries.length ?? 0);
  if (base) markUnchanged(trace, base.entries, side.entries);
  if (side.kind === "array" || trace.origin.length > FEW_KEYS) traces.set(side, { base, trace });
  return trace;
}

// The loops over all entries have functions of their own. Where more code follows such a loop, V8 compiles it while the
// loop runs, and then throws that away again on each of the thousands of later calls.

function markUnchanged({ origin, unchanged }: Trace, base: Entries, side: Entries): void {
  // Entries [start, end) of the side are matched with neighbours in the base.
  for (let start = 0, end = 1; start < origin.length; start = end++) {
    if (origin[start] < 0) continue;
    const shift = origin[start] - start;
    while (end < origin.length && origin[end] === end + shift) end++;
    for (let j = start; j < end; j++) {
      for (const stop = j + equalRun(base, j + shift, side, j, end - j); j < stop; j++) unchanged[j + shift] = 1;
    }
  }
}

/** The trace that follows from a matching, with no entry counted as unchanged. */
export function traceFrom(origin: Int32Array, baseLength: number): Trace {
  const fate = new Int32Array(baseLength).fill(-1);
  const trace = { origin, fate, stayed: new Uint8Array(origin.length), unchanged: new Uint8Array(baseLength) };
  if (!markMatched(trace)) markStayed(trace);
  return trace;
}

/**
 * Fills in `fate`, and counts every match as having stayed. Gives whether they are all in order, so that this is right.
 */
function markMatched({ origin, fate, stayed }: Trace): boolean {
  let isInOrder = true;
  for (let j = 0, previous = -1; j < origin.length; j++) {
    if (origin[j] < 0) continue;
    isInOrder &&= previous < origin[j];
    previous = origin[j];
    fate[previous] = j;
    stayed[j] = 1;
  }
  return isInOrder;
}

function markStayed({ origin, fate, stayed }: Trace): void {
  const matched = origin.filter((index) => index >= 0);
  stayed.fill(0);
  for (const position of longestIncreasing(matched)) stayed[fate[matched[position]]] = 1;
}

/** Whether a side added, deleted or changed the entry, if only in its layout. */
export function isTouched({ local, remote }: Record<Side, Trace>, { base }: Row): boolean {
  return !local.unchanged[base] || !remote.unchanged[base];
}

export function haveBothAdded(traces: Record<Side, Trace>): boolean {
  return SIDES.every((side) => traces[side].origin.includes(-1));
}

/** The versions that have the collection. */
export function presentIn(nodes: Collections): Node[] {
  return VERSIONS.flatMap((version) => nodes[version] ?? []);
}

export function rowCount(place: Row | Untouched): number {
  return "first" in place ? place.length : 1;
}

export function firstRow(place: Row | Untouched): Row {
  return "first" in place ? place.first : place;
}

export function rowsIn(place: Row | Untouched): Row[] {
  if (!("first" in place)) return [place];
  return indexesIn(0, place.length).map((k) => mapVersions(place.first, (index) => index + k));
}

export function entriesAt(nodes: Collections, row: Row): Present<Entry> {
  return eachVersion((version) => entryAt(nodes[version], row[version]));
}

export function valuesOf(entries: Present<Entry>): Record<Version, Node | undefined> {
  return { base: entries.base?.value, local: entries.local?.value, remote: entries.remote?.value };
}

/**
 * The versions of a value, if they can be merged as collections of one kind. An implied one that a side lacks is empty.
 */
export function collectionsOf(values: Versions<Node | undefined>, scope: RuleScope): Collections | undefined {
  const kept = values.local ?? values.remote;
  if (!kept || kept.kind === "scalar") return undefined;
  const standIn =
    values.base?.isImplied && kept.isImplied ? { ...kept, entries: NO_ENTRIES, end: kept.start } : undefined;
  const { base, local = standIn, remote = standIn } = values;
  if (!local || local.kind !== remote?.kind) return undefined;
  const named = (node: Node): Node => scope.named(node);
  return { base: base?.kind === local.kind ? named(base) : undefined, local: named(local), remote: named(remote) };
}

/** The version by which an entry is named in paths. */
function namerOf(row: Row): Version {
  return row.local >= 0 ? "local" : row.base >= 0 ? "base" : "remote";
}

export function scopeOf(scope: RuleScope, nodes: Collections, row: Row): RuleScope {
  const version = namerOf(row);
  return scope.inside(nodes.local.kind === "array" ? row[version] : (nodes[version]?.entries.key(row[version]) ?? ""));
}

/** The path of an entry. A file's only document has no index. */
export function pathOf(path: string, nodes: Collections, row: Row): string {
  const version = namerOf(row);
  if (nodes.local.kind === "object") return keyPath(path, nodes[version]?.entries.key(row[version]) ?? "");
  const isOnlyDocument =
    nodes.local.shape === "stream" &&
    [nodes.base, nodes.local, nodes.remote].every((node) => (node?.entries.length ?? 0) <= 1);
  return isOnlyDocument ? path : `${path}[${row[version]}]`;
}

/** The entries of a collection that the sides changed in ways that do not combine: their indexes in each version. */
export interface Clash {
  base: number[];
  local: number[];
  remote: number[];
}

/** Why entries conflict, where it is not simply that their values differ. */
export type Cause = Pick<Conflict, "reason" | "hint">;

export type Place = Row | Untouched | { clash: Clash; cause?: Cause };

export function isRow(place: Place): place is Row {
  return "base" in place;
}

/** The rows at these places, in order. */
export function allRows(places: readonly Place[]): Row[] {
  return places.flatMap((place) => ("clash" in place ? [] : rowsIn(place)));
}

/** Whether a side deleted the entry. */
export function isDeleted({ base, local, remote }: Row): boolean {
  return base >= 0 && (local < 0 || remote < 0);
}

/** The key of an entry, or its name in a set. */
export function keyOf(nodes: Collections, row: Row): string {
  const version = namerOf(row);
  return keyItems(nodes[version] as Node).at(row[version]) ?? "";
}

export function clashOf(rows: readonly Row[], cause: Cause): Place {
  const indexes = (version: Version): number[] => rows.map((row) => row[version]).filter((index) => index >= 0);
  return { clash: eachVersion((version) => indexes(version).sort((a, b) => a - b)), cause };
}

/** Which clashes to settle by keeping both sides' elements, remote's first. */
export type KeepBoth = "none" | "insertions" | "all";

export function wholeClash(nodes: Collections, cause?: Cause): Place {
  return { clash: eachVersion((version) => indexesIn(0, nodes[version]?.entries.length ?? 0)), cause };
}

export function hasClash(places: readonly Place[]): boolean {
  return places.some((place) => "clash" in place);
}
