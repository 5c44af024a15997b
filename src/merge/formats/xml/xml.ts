import type { Format } from "../../keyed/format.js";
import type { CopiedEntry } from "../../keyed/plan/plan.js";
import { readResult } from "../../keyed/read.js";
import { EntryList, type EntryTable } from "../../keyed/tree/entry-table.js";
import { CONTENT, type Entries, entryAt, LazyCollection, type Node, textOf } from "../../keyed/tree/node.js";
import { SteadystateError } from "../../model/errors.js";
import type { KeyedOptions } from "../../model/options.js";
import { mapVersions, type Versions } from "../../model/sides.js";
import { matchAt, plainFormat, scanOnce, textTable } from "../plain.js";
import { keyedMembers, type Member, tablesOf } from "./members.js";
import { labellerOf } from "./names.js";
import { attributesOf, type Element, parseXml } from "./parser.js";
import { xmlRules } from "./rules.js";

/** What follows a tag on its line, if no element does. */
const REST_OF_LINE = /(?:[^<\n]*<!--(?:[^\n-]|-(?!->))*-->)*[^<\n]*\n/y;

/** An element is an object of its attributes and its content, which is text, a table of children or an array of them. */
export function xmlFormat(texts: Versions<string>, { arrays = "items" }: KeyedOptions): Format {
  const { versions, scanned } = scanOnce(texts, (text) => {
    const document = parseXml(text);
    return { ...document, tables: tablesOf(document.root) };
  });
  const membersOf = keyedMembers(mapVersions(versions, (document) => document?.tables ?? new Map()));
  const labelOf = labellerOf(Object.values(versions).flatMap((document) => document?.root ?? []));
  // What an input leaves undeclared is no fault of the merge.
  const excused = new Set(Object.values(versions).flatMap((document) => document?.undeclared ?? []));

  const read = (text: string): Node => {
    const { root, undeclared, tables } = scanned(text);
    // Text follows its tag, and anything else is an attribute in its quotes.
    const table = textTable(text, (source, { start }) => (text[start - 1] === ">" ? source : source.slice(1, -1)));
    table.source.dangling = undeclared.filter((name) => !excused.has(name)).map((name) => ({ name, offset: 0 }));
    const reading: Reading = { table, labelOf, membersIn: (each) => membersOf(tables.get(each)) };
    return table.stream(root && new ElementNode(reading, root));
  };
  const format: Format = plainFormat({
    name: "xml",
    read,
    rules: xmlRules(versions.local?.root?.tag ?? "", texts, arrays),
    hasTellingTags: true,
    withValue: (entry, typed) => withValue(format, entry, textOf(typed)),
  });
  return format;
}

interface Reading {
  table: EntryTable;
  labelOf: ReturnType<typeof labellerOf>;
  /** Undefined where the children are an array. */
  membersIn(element: Element): Member[] | undefined;
}

class ElementNode extends LazyCollection {
  private readonly reading: Reading;
  private readonly element: Element;
  /** Only in an array. */
  private readonly parentTag: string | undefined;

  constructor(reading: Reading, element: Element, parentTag?: string) {
    super(reading.table.source, "object", "block", element.start, element.end);
    this.tag = element.tag;
    this.reading = reading;
    this.element = element;
    this.parentTag = parentTag;
  }

  get label(): string | undefined {
    return this.parentTag === undefined ? undefined : this.reading.labelOf(this.element, this.parentTag);
  }

  protected open(): Entries {
    const { table } = this.reading;
    const { element } = this;
    const entries = new EntryList(table);
    let next = element.start + 1 + element.tag.length;
    for (const { name, source, start, nameStart, end } of attributesOf(element)) {
      const value = table.node("scalar", "inline", end - source.length, end);
      entries.add({ key: `@${name}`, start, headStart: nameStart, headEnd: value.start, value, commaEnd: -1, end });
      next = end;
    }
    const { tagEnd, innerStart, end } = element;
    const value = this.content();
    entries.add({ key: CONTENT, start: next, headStart: tagEnd, headEnd: innerStart, value, commaEnd: -1, end });
    entries.numberDuplicates();
    return entries;
  }

  private content(): Node {
    const { reading, element: parent } = this;
    const { table } = reading;
    const { text, children, innerStart, innerEnd } = parent;
    const isSpace = children.length === 0 && /^[ \t]+$/.test(text.slice(innerStart, innerEnd));
    const members = reading.membersIn(parent);
    if (!members && (parent.hasText || isSpace)) return table.node("scalar", "inline", innerStart, innerEnd);

    const lineEnd = (at: number): number => at + (matchAt(REST_OF_LINE, text, at)?.[0].length ?? 0);
    const entries = new EntryList(table);
    const first = innerStart === parent.end ? innerStart : lineEnd(innerStart);
    let start = first;
    for (const { key, head, element } of members ?? children.map((element) => ({ key: "", head: element, element }))) {
      const value = new ElementNode(reading, element, members ? undefined : parent.tag);
      const headEnd = head === element ? head.start : head.end;
      const end = lineEnd(element.end);
      entries.add({ key, start, headStart: head.start, headEnd, value, commaEnd: -1, end });
      start = end;
    }
    if (members) entries.numberDuplicates();
    return table.node(members ? "object" : "array", "block", first, innerEnd, entries);
  }
}

/** An attribute or a text takes what was typed, entities and all. An element takes an element, or else a new text. */
function withValue(format: Format, entry: CopiedEntry, typed: string): CopiedEntry {
  const old = entry.value.data as Node;
  if (entry.key.startsWith("@") || old.kind === "scalar") {
    const needsQuotes = entry.key.startsWith("@") && !/^(["']).*\1$/s.test(typed);
    return { ...entry, value: { text: needsQuotes ? `"${typed.replaceAll('"', "&quot;")}"` : typed, data: "scalar" } };
  }
  const inner = entry.key === CONTENT ? undefined : old.entries.at(old.entries.length - 1).value;
  const { text } = old.source;
  const source =
    inner?.kind === "scalar" && !typed.trimStart().startsWith(`<${old.tag}`)
      ? text.slice(old.start, inner.start) + typed + text.slice(inner.end, old.end)
      : typed.trim();
  const data = inner && entryAt(readResult(format, `${source}\n`), 0)?.value;
  if (data) return { ...entry, value: { text: source, data } };
  throw new SteadystateError("E_INPUT", "not one XML element", "Take a side, or edit the file itself.");
}
