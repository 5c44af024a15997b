import { ParseError } from "../keyed/format.js";
import { EntryList, EntryTable } from "../keyed/tree/entry-table.js";
import type { Entries, Node, Source } from "../keyed/tree/node.js";
import { MAX_DEPTH, tooDeep } from "../limits.js";

const COMMA = 0x2c;
const BRACKET = 0x5b;
const BRACE = 0x7b;
/** The end of a longer collection is remembered, so that no text is scanned again for each level above it. */
const LONG = 256;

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
  private readonly reader: BracketReader;
  private read: Entries | undefined;

  constructor(reader: BracketReader, start: number, end: number) {
    this.source = reader.table.source;
    this.kind = this.source.text[start] === "{" ? "object" : "array";
    this.start = start;
    this.end = end;
    this.reader = reader;
  }

  get entries(): Entries {
    this.read ??= this.reader.entriesAt(this.start);
    return this.read;
  }
}

/** Reads values in `[…]` and `{…}`, as JSON and TOML have them. It checks them without building anything, and opens them on demand. */
export abstract class BracketReader {
  readonly table: EntryTable;
  protected text: string;
  protected at = 0;
  private readonly ends = new Map<number, number>();

  constructor(text: string, scalar: Source["scalar"]) {
    this.table = new EntryTable(text, scalar, (start, end) => new Collection(this, start, end));
    this.text = text;
  }

  /** Passes whitespace and comments, and gives the next character's code; 0 at the end. */
  protected abstract skipTrivia(): number;
  /** Passes a comment if one starts here. */
  protected abstract skipComment(): boolean;
  protected abstract skipScalar(first: number): void;
  /** Passes a key and the sign after it. */
  protected abstract readKey(): string;
  /** Passes a key and its value, in the object that opens at `start`. */
  protected abstract skipMember(depth: number, start: number): void;

  /** Of a collection whose syntax has been checked. */
  entriesAt(open: number): Entries {
    const opener = this.text.charCodeAt(open);
    const entries = new EntryList(this.table);
    this.at = open + 1;
    let start = this.endOfLineComments();
    while (this.skipTrivia() !== opener + 2) {
      const headStart = this.at;
      const key = opener === BRACE ? this.readKey() : "";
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

  protected value(): Node {
    const start = this.at;
    const known = this.ends.get(start);
    if (known === undefined) this.skipValue(0);
    else this.at = known;
    const first = this.text.charCodeAt(start);
    if (first === BRACE || first === BRACKET) return new Collection(this, start, this.at);
    return this.table.node("scalar", "inline", start, this.at);
  }

  protected skipValue(depth: number): void {
    const first = this.text.charCodeAt(this.at);
    if (first === BRACE || first === BRACKET) this.skipCollection(first, depth + 1);
    else this.skipScalar(first);
  }

  private skipCollection(opener: number, depth: number): void {
    if (depth > MAX_DEPTH) throw tooDeep();
    // In ASCII each closing bracket comes two after its opening one.
    const closer = opener + 2;
    const start = this.at++;
    while (this.skipTrivia() !== closer) {
      if (opener === BRACE) this.skipMember(depth, start);
      else this.skipValue(depth);
      const next = this.skipTrivia();
      if (next === COMMA) this.at++;
      else if (next !== closer) this.fail(`expected ',' or '${String.fromCharCode(closer)}'`);
    }
    if (++this.at - start > LONG) this.ends.set(start, this.at);
  }

  /** Passes the comments that finish the current line, if there are any: they belong to what stands before them. */
  private endOfLineComments(): number {
    const start = this.at;
    do this.skipSpaces();
    while (this.skipComment());
    if (this.text[this.at] !== "\n" && this.text[this.at] !== "\r") this.at = start;
    return this.at;
  }

  protected skipSpaces(): void {
    while (this.text[this.at] === " " || this.text[this.at] === "\t") this.at++;
  }

  protected skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  protected fail(reason: string, at = this.at): never {
    throw new ParseError(reason, this.text, at);
  }
}
