import { ParseError } from "../../keyed/format.js";
import { EntryList, EntryTable } from "../../keyed/tree/entry-table.js";
import { type Entries, type Node, type Scalar, type Source, textOf } from "../../keyed/tree/node.js";
import { canonicalNumber } from "../../keyed/tree/numbers.js";
import { MAX_DEPTH, tooDeep } from "../../limits.js";

const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
const QUOTE = 0x22;
const COMMA = 0x2c;
const SLASH = 0x2f;
const COLON = 0x3a;
const BRACKET = 0x5b;
const BACKSLASH = 0x5c;
const BRACE = 0x7b;
/** The end of a longer collection is remembered, so that no text is scanned again for each level above it. */
const LONG = 256;

function unquote(text: string): string {
  return text.includes("\\") ? JSON.parse(text) : text.slice(1, -1);
}

function scalar(node: Node): Scalar {
  const text = textOf(node);
  if (text[0] === '"') return { type: "string", text: unquote(text) };
  if (text === "null") return { type: "null", text };
  if (text === "true" || text === "false") return { type: "boolean", text };
  return { type: "number", text: canonicalNumber(text) };
}

/** A collection whose entries are read when they are first asked for. A merge never opens most of a large file. */
class Collection implements Node {
  readonly source: Source;
  readonly kind: "object" | "array";
  readonly shape = "inline";
  readonly start: number;
  readonly end: number;
  readonly column = 0;
  readonly tag = "";
  readonly token = undefined;
  private readonly reader: JsonReader;
  private read: Entries | undefined;

  constructor(reader: JsonReader, start: number, end: number) {
    this.source = reader.source;
    this.kind = reader.source.text[start] === "{" ? "object" : "array";
    this.start = start;
    this.end = end;
    this.reader = reader;
  }

  get entries(): Entries {
    this.read ??= this.reader.entriesAt(this.start);
    return this.read;
  }
}

/** Checks the syntax of the whole text in one pass that builds nothing, and reads ranges on demand. */
export class JsonReader {
  readonly source: Source;
  private readonly table: EntryTable;
  private readonly text: string;
  private readonly ends = new Map<number, number>();
  private at = 0;

  constructor(text: string) {
    this.table = new EntryTable(text, scalar, (start, end) => new Collection(this, start, end));
    this.source = this.table.source;
    this.text = text;
  }

  stream(): Node {
    const { length } = this.text;
    const documents = new EntryList(this.table);
    const stream = this.table.node("array", "stream", 0, length, documents);
    this.skipTrivia();
    const headStart = this.at;
    if (headStart === length) return stream;
    const value = this.value();
    this.skipTrivia();
    if (this.at < length) this.fail("unexpected text after the value");
    documents.add({ key: "", start: 0, headStart, headEnd: headStart, value, commaEnd: -1, end: length });
    if (value.kind !== "scalar") this.source.indentUnit = this.firstIndent(value);
    return stream;
  }

  /** Of a collection whose syntax has been checked. */
  entriesAt(open: number): Entries {
    const opener = this.text.charCodeAt(open);
    const entries = new EntryList(this.table);
    this.at = open + 1;
    let start = this.endOfLineComments();
    while (this.skipTrivia() !== opener + 2) {
      const headStart = this.at;
      const key = opener === BRACE ? unquote(this.text.slice(headStart, this.skipKey())) : "";
      const headEnd = this.at;
      this.skipTrivia();
      const value = this.value();
      const commaEnd = this.skipTrivia() === COMMA ? this.at + 1 : -1;
      this.at = commaEnd < 0 ? value.end : commaEnd;
      const end = this.endOfLineComments();
      entries.add({ key, start, headStart, headEnd, value, commaEnd, end });
      start = end;
    }
    if (opener === BRACE) entries.numberDuplicates();
    return entries;
  }

  private firstIndent({ start, end }: Node): string | undefined {
    this.at = start + 1;
    this.skipTrivia();
    return this.at < end - 1 ? /\n([ \t]+)$/.exec(this.text.slice(start, this.at))?.[1] : undefined;
  }

  private value(): Node {
    const start = this.at;
    const first = this.text.charCodeAt(start);
    const known = this.ends.get(start);
    if (known === undefined) this.skipValue(0);
    else this.at = known;
    if (first === BRACE || first === BRACKET) return new Collection(this, start, this.at);
    return this.table.node("scalar", "inline", start, this.at);
  }

  private skipValue(depth: number): void {
    const first = this.text.charCodeAt(this.at);
    if (first === QUOTE) this.skipString();
    else if (first === BRACE || first === BRACKET) this.skipCollection(first, depth + 1);
    else if (!this.skip(LITERAL)) this.fail("expected a value");
  }

  private skipCollection(opener: number, depth: number): void {
    if (depth > MAX_DEPTH) throw tooDeep();
    // In ASCII each closing bracket comes two after its opening one.
    const closer = opener + 2;
    const start = this.at++;
    while (this.skipTrivia() !== closer) {
      if (opener === BRACE) {
        this.skipKey();
        this.skipTrivia();
      }
      this.skipValue(depth);
      const next = this.skipTrivia();
      if (next === COMMA) this.at++;
      else if (next !== closer) this.fail(`expected ',' or '${String.fromCharCode(closer)}'`);
    }
    if (++this.at - start > LONG) this.ends.set(start, this.at);
  }

  /** Passes a key and its colon, and gives the end of the key. */
  private skipKey(): number {
    if (this.text.charCodeAt(this.at) !== QUOTE) this.fail("expected a key in double quotes");
    this.skipString();
    const end = this.at;
    if (this.skipTrivia() !== COLON) this.fail("expected ':'");
    this.at++;
    return end;
  }

  private skipString(): void {
    const { text } = this;
    let at = this.at + 1;
    for (let code = text.charCodeAt(at); code !== QUOTE; code = text.charCodeAt(at)) {
      if (code >= 0x20 && code !== BACKSLASH) {
        at++;
        continue;
      }
      this.at = at;
      if (!this.skip(ESCAPE)) this.fail(code === BACKSLASH ? "invalid escape" : "unclosed string");
      at = this.at;
    }
    this.at = at + 1;
  }

  /** Passes whitespace and comments, and gives the next character's code; 0 at the end. */
  private skipTrivia(): number {
    const { text } = this;
    for (let { at } = this; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d) continue;
      this.at = at;
      if (code !== SLASH) return code;
      this.skipComment();
      at = this.at - 1;
    }
    this.at = text.length;
    return 0;
  }

  private skipComment(): void {
    const { text, at } = this;
    const isLine = text[at + 1] === "/";
    const end = isLine ? text.indexOf("\n", at) : text[at + 1] === "*" ? text.indexOf("*/", at + 2) : -1;
    if (end < 0) this.fail("invalid or unclosed comment");
    this.at = !isLine ? end + 2 : text[end - 1] === "\r" ? end - 1 : end;
  }

  /** Passes the comments that finish the current line, if there are any: they belong to what stands before them. */
  private endOfLineComments(): number {
    const start = this.at;
    for (;;) {
      while (this.text[this.at] === " " || this.text[this.at] === "\t") this.at++;
      if (this.text.charCodeAt(this.at) !== SLASH) break;
      this.skipComment();
    }
    if (this.text[this.at] !== "\n" && this.text[this.at] !== "\r") this.at = start;
    return this.at;
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  private fail(reason: string): never {
    throw new ParseError(reason, this.text, this.at);
  }
}
