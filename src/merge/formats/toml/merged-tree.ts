import { indexesIn } from "../../diff/comparison.js";
import { matchEntries, type Present, traceOf } from "../../keyed/match/entries.js";
import { entriesIn, type PlannedCollection, type PlannedEntry } from "../../keyed/plan/plan.js";
import { type Entry, entryAt, isKeyed, type Node, textOf } from "../../keyed/tree/node.js";
import { Writer } from "../../keyed/write.js";
import { type Chunk, chunkIn } from "../../model/result.js";
import { eachVersion, SIDES, VERSIONS, type Version } from "../../model/sides.js";
import { fileMapOf, type Spelling } from "./file-map.js";
import { PlainTable } from "./outline.js";
import { TomlValueReader } from "./value-reader.js";

/** An entry of the result, with how each version spells it. A version that has it inside brackets has no spelling. */
export interface MergedEntry {
  lead: string;
  head: string;
  gap: string;
  /** The text of a pair's value, or what a table or an array of tables holds. */
  value: string | MergedTable;
  tail: string;
  spellings: Present<Spelling>;
}

export interface MergedTable {
  isArray: boolean;
  /** Whether it may go with its last entry. */
  isImplied?: boolean;
  entries: MergedEntry[];
  /** What follows its pairs and is copied as it is. */
  closing: string;
}

/** A plan in one view, with the tables that it copies opened: each of their lines must find its place in the file. */
export function mergedTable(plan: PlannedCollection, view: Version): MergedTable {
  const text = (chunk: Chunk): string => chunkIn(chunk, view);
  const isArray = plan.kind === "array";
  const versionsOf = twinFinder(plan.nodes);
  const planned = ({ origin, value, ...parts }: PlannedEntry): MergedEntry => {
    const twins = versionsOf(origin.version, origin.index);
    let merged: MergedEntry["value"];
    if ("items" in value && value.shape === "block") merged = mergedTable(value, view);
    else if ("items" in value) merged = new Writer(view).pieces(value).join("");
    else if (value.data === "scalar" || value.data.shape === "inline") merged = value.text;
    else merged = copiedTable(value.data, twins);
    if (isArray && typeof merged === "string") merged = unbracketed(merged);
    const [lead, head, gap, tail] = [parts.lead, parts.head, parts.gap, parts.tail].map(text);
    return { lead, head, gap, value: merged, tail, spellings: spellingsOf(twins) };
  };
  const entries = plan.items.flatMap((item) =>
    "entries" in item
      ? indexesIn(item.from, item.to).map((index) => copiedEntry(item.version, versionsOf(item.version, index)))
      : entriesIn(item, view).map(planned),
  );
  return {
    isArray,
    isImplied: SIDES.some((side) => plan.nodes[side].isImplied),
    entries,
    closing: text(plan.open) + text(plan.close),
  };
}

function copiedEntry(version: Version, twins: Present<Entry>): MergedEntry {
  const entry = twins[version] as Entry;
  const { value } = entry;
  const { text } = value.source;
  return {
    lead: text.slice(entry.start, entry.headStart),
    head: text.slice(entry.headStart, entry.headEnd),
    gap: text.slice(entry.headEnd, value.start),
    value: value.shape === "block" ? copiedTable(value, twins) : textOf(value),
    tail: text.slice(value.end, entry.end),
    spellings: spellingsOf(twins),
  };
}

function copiedTable(node: Node, twins: Present<Entry>): MergedTable {
  // Under a header in every version, pairs without dots stand just as they do in the outline.
  if (VERSIONS.every((version) => !twins[version] || twins[version].value instanceof PlainTable))
    return { isArray: false, entries: [], closing: textOf(node) };
  const nodes = eachVersion((version) => (twins[version]?.value.kind === node.kind ? twins[version].value : undefined));
  const version = VERSIONS.find((each) => nodes[each]?.source === node.source) as Version;
  const versionsOf = twinFinder(nodes);
  const { length } = node.entries;
  return {
    isArray: node.kind === "array",
    isImplied: node.isImplied,
    entries: indexesIn(0, length).map((index) => copiedEntry(version, versionsOf(version, index))),
    closing: node.source.text.slice(length > 0 ? node.entries.at(length - 1).end : node.start, node.end),
  };
}

/** An inline table that is to join an array of tables. Anything else is left for the check of the result to refuse. */
function unbracketed(source: string): MergedEntry["value"] {
  const table = new TomlValueReader(`${source}\n`).stream().entries.at(0).value;
  if (table.kind !== "object") return source;
  const entries = table.entries.all().map(({ headStart, headEnd, value }) => {
    return {
      lead: "",
      head: source.slice(headStart, headEnd),
      gap: " ",
      value: textOf(value),
      tail: "\n",
      spellings: {},
    };
  });
  return { isArray: false, entries, closing: "" };
}

function spellingsOf(twins: Present<Entry>): Present<Spelling> {
  return eachVersion((version) => {
    const entry = twins[version];
    return entry && fileMapOf(entry.value)?.spellingOf(entry);
  });
}

/** Finds, for an entry of one version of a table, the same entry in the others, unless it is inside brackets there. */
function twinFinder(all: Present<Node>): (version: Version, index: number) => Present<Entry> {
  const matches: Present<Present<Int32Array | "same">> = {};
  const indexIn = (other: Version, version: Version, index: number): number => {
    const [from, to] = [all[version], all[other]];
    if (!from || !to) return -1;
    if (from === to) return index;
    matches[version] ??= {};
    const known = matches[version];
    known[other] ??= textOf(from) === textOf(to) ? "same" : match(other, version);
    return known[other] === "same" ? index : known[other][index];
  };
  const match = (other: Version, version: Version): Int32Array => {
    const [from, to] = [all[version] as Node, all[other] as Node];
    if (isKeyed(from) || other === "base" || !all.base) return matchEntries(to, from);
    const { fate } = traceOf(all.base, to);
    return version === "base" ? fate : traceOf(all.base, from).origin.map((index) => fate[index] ?? -1);
  };
  return (version, index) =>
    eachVersion((other) =>
      all[other]?.shape === "inline" ? undefined : entryAt(all[other], indexIn(other, version, index)),
    );
}
