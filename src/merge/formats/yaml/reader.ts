import {
  type AliasEvent,
  CHOMPING_MODE,
  COLLECTION_STYLE,
  type DocumentEvent,
  EVENT_ID,
  type Event,
  type MappingEvent,
  SCALAR_STYLE,
  type ScalarEvent,
  type SequenceEvent,
} from "js-yaml";
import { EntryList, type EntryTable } from "../../keyed/tree/entry-table.js";
import type { Entry, Node, Source } from "../../keyed/tree/node.js";
import { keyPath, ROOT_PATH } from "../../keyed/tree/paths.js";
import { fingerprint } from "../../keyed/tree/values.js";
import { SteadystateError } from "../../model/errors.js";
import { MAX_DEPTH, tooDeep } from "../../model/limits.js";
import { UNITY_HEAD } from "./events.js";
import { YamlPositions } from "./positions.js";
import { yamlScalar } from "./scalars.js";

type CollectionEvent = MappingEvent | SequenceEvent;
type NodeEvent = CollectionEvent | ScalarEvent | AliasEvent;

/** The parent of a document's root, and of anything inside brackets, in place of a column. */
const ROOT = -1;
const FLOW = -2;

/** Turns js-yaml's events, which say where values start, into ranges that cover the whole text. */
export class YamlReader {
  private readonly table: EntryTable;
  private readonly source: Source;
  private readonly text: YamlPositions;
  private readonly events: readonly Event[];
  private next = 0;
  private at = 0;
  /** The anchors of this document; true while the value is still being read. */
  private anchors = new Map<string, boolean>();
  private readonly unityIds = new Set<string>();
  private readonly path: (string | number)[] = [];

  constructor(table: EntryTable, events: readonly Event[]) {
    this.table = table;
    this.source = table.source;
    this.text = new YamlPositions(table.source.text);
    this.events = events;
  }

  stream(): Node {
    const documents = new EntryList(this.table);
    while (this.next < this.events.length) documents.add(this.document(this.events[this.next++] as DocumentEvent));
    const stream = this.table.node("array", "stream", 0, this.source.text.length, documents);
    // Unity's documents are a set of objects, which refer to each other by their anchors.
    if (documents.length > 0 && this.unityIds.size === documents.length) stream.names = [...this.unityIds];
    return stream;
  }

  private document(event: DocumentEvent): Entry {
    const { text } = this;
    const start = this.at;
    this.anchors = new Map();
    let first = text.skipTrivia(start);
    while (
      text.isMarker(first, "...") ||
      (event.explicitStart && first < text.text.length && !text.isMarker(first, "---"))
    ) {
      this.at = text.nextLine(first);
      first = text.skipTrivia(this.at);
    }
    const headStart = event.explicitStart ? first : this.at;
    this.at = event.explicitStart ? first + 3 : headStart;
    const [unity] = text.text.slice(headStart, text.nextLine(headStart)).matchAll(UNITY_HEAD);
    if (unity) {
      this.unityIds.add(unity[1]);
      this.at = headStart + unity[0].length;
    }
    const entry = this.entry("", start, headStart, ROOT);
    this.next++;
    this.at = text.finishLine(this.at);
    const following = text.skipTrivia(this.at);
    if (text.isMarker(following, "...")) this.at = text.nextLine(following);
    if (this.next === this.events.length) this.at = text.text.length;
    entry.end = this.at;
    return entry;
  }

  /** Reads the value of an entry whose head, but for anchor and tag, ends at the cursor. */
  private entry(key: string, start: number, headStart: number, parent: number): Entry {
    const headEnd = this.pastProperties(this.events[this.next] as NodeEvent);
    const value = this.node(parent);
    return { key, start, headStart, headEnd, value, commaEnd: -1, end: this.at };
  }

  private pastProperties(event: NodeEvent): number {
    return event.type === EVENT_ID.ALIAS ? this.at : Math.max(this.at, event.anchorEnd, event.tagEnd);
  }

  private node(parent: number): Node {
    const event = this.events[this.next++] as NodeEvent;
    const anchor = event.anchorStart < 0 ? undefined : this.source.text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) return this.alias(event, anchor ?? "");
    if (anchor !== undefined) {
      if (this.anchors.has(anchor)) this.source.repeatedAnchors.push(anchor);
      this.anchors.set(anchor, true);
    }
    this.at = this.pastProperties(event);
    let node: Node;
    if (event.type === EVENT_ID.SCALAR) node = this.scalar(event);
    else {
      if (this.path.push(0) > MAX_DEPTH) throw tooDeep();
      const entries = new EntryList(this.table);
      node =
        event.style === COLLECTION_STYLE.FLOW ? this.flow(event, parent, entries) : this.block(event, parent, entries);
      this.path.pop();
      this.next++;
      if (node.kind === "object") entries.numberDuplicates();
    }
    if (anchor !== undefined) this.anchors.set(anchor, false);
    if (event.tagStart >= 0) node.tag = this.source.text.slice(event.tagStart, event.tagEnd);
    this.at = node.end;
    return node;
  }

  private alias(event: AliasEvent, name: string): Node {
    if (this.anchors.get(name)) {
      const path = this.path.reduce<string>(
        (above, step) => (typeof step === "number" ? `${above}[${step}]` : keyPath(above, step)),
        ROOT_PATH,
      );
      throw new SteadystateError("E415", `the value at ${path} contains itself`);
    }
    if (!this.anchors.has(name)) this.source.dangling.push({ name, offset: event.anchorStart - 1 });
    this.at = event.anchorEnd;
    return this.table.node("scalar", "inline", event.anchorStart - 1, event.anchorEnd);
  }

  private scalar(event: ScalarEvent): Node {
    const { valueStart, valueEnd, style } = event;
    const node = this.table.node("scalar", "inline", this.at, this.at);
    if (valueStart >= 0 && !event.fast) node.token = event;
    if (style === SCALAR_STYLE.LITERAL_BLOCK || style === SCALAR_STYLE.FOLDED_BLOCK) {
      node.token = event;
      node.shape = "lines";
      node.start = this.text.skipTrivia(this.at);
      const keepsEmptyLines = event.chomping === CHOMPING_MODE.KEEP;
      node.end = keepsEmptyLines ? valueEnd : this.text.dropEmptyLines(valueStart, valueEnd, event.indent);
    } else if (valueStart >= 0) {
      const quote = style === SCALAR_STYLE.PLAIN ? 0 : 1;
      node.start = valueStart - quote;
      node.end = valueEnd + quote;
    }
    return node;
  }

  private block(event: CollectionEvent, parent: number, entries: EntryList): Node {
    const { text } = this;
    const first = text.skipTrivia(this.at);
    const line = text.lineStart(first);
    // Comments set off by a blank line introduce the collection, not its first entry.
    const start = line < this.at ? first : text.pastLastBlankLine(text.finishLine(this.at), line);
    const node = this.table.node(event.type === EVENT_ID.MAPPING ? "object" : "array", "block", start, 0, entries);
    const column = first - line;
    const isUnderKey = typeof this.path[this.path.length - 2] === "string" && text.text[start - 1] === "\n";
    if (isUnderKey && node.kind === "object") this.source.indentUnit ??= " ".repeat(column - parent);
    this.at = start;
    while (this.events[this.next].type !== EVENT_ID.POP) {
      const entry = this.member(node.kind, entries.length, column);
      entry.end = text.skipComments(text.finishLine(this.at), column + 1);
      this.at = entry.end;
      entries.add(entry);
    }
    node.end = text.skipComments(this.at, parent === ROOT ? 0 : Math.max(column, parent + 1));
    node.column = column;
    return node;
  }

  private flow(event: CollectionEvent, parent: number, entries: EntryList): Node {
    const { text } = this;
    const kind = event.type === EVENT_ID.MAPPING ? "object" : "array";
    const start = text.skipTrivia(this.at);
    const key = this.events[this.next];
    const keyOpensHere = key.type === EVENT_ID.MAPPING && key.start === start;
    if (kind === "object" && parent === FLOW && (text.text[start] !== "{" || keyOpensHere)) {
      this.at = start;
      entries.add(this.member(kind, 0, FLOW));
      return this.table.node(kind, "pair", start, this.at, entries);
    }

    this.at = text.skipLineComment(start + 1);
    while (this.events[this.next].type !== EVENT_ID.POP) {
      const entry = this.member(kind, entries.length, FLOW);
      const following = text.skipTrivia(this.at);
      if (text.text[following] === ",") entry.commaEnd = following + 1;
      entry.end = text.skipLineComment(Math.max(this.at, entry.commaEnd));
      this.at = entry.end;
      entries.add(entry);
    }
    return this.table.node(kind, "inline", start, text.skipTrivia(this.at) + 1, entries);
  }

  private member(kind: Node["kind"], index: number, column: number): Entry {
    const { text } = this;
    const start = this.at;
    const headStart = text.skipTrivia(start);
    if (kind === "array") {
      this.path[this.path.length - 1] = index;
      this.at = column === FLOW ? headStart : headStart + 1;
      return this.entry("", start, headStart, column);
    }
    const isExplicit = text.isIndicator(headStart, "?");
    this.at = isExplicit ? headStart + 1 : headStart;
    const keyNode = this.node(column);
    const key = keyNode.kind === "scalar" ? yamlScalar(keyNode).text : fingerprint(keyNode);
    const colon = text.skipTrivia(this.at);
    const belongs =
      !isExplicit || column === FLOW || (colon - text.lineStart(colon) === column && text.isIndicator(colon, ":"));
    if (text.text[colon] === ":" && belongs) this.at = colon + 1;
    this.path[this.path.length - 1] = key;
    return this.entry(key, start, headStart, column);
  }
}
