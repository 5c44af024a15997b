import { hashOf } from "../../diff/numbering.js";
import { ParseError } from "../../keyed/format.js";
import { EntryTable } from "../../keyed/tree/entry-table.js";
import { type Entries, LazyCollection, type Node, type Source } from "../../keyed/tree/node.js";
import { MAX_DEPTH, tooDeep } from "../../model/limits.js";
import { Bounds, BracketEntries } from "./entries.js";
import { Precedent } from "./precedent.js";

const LINE_FEED = 0x0a;
const COMMA = 0x2c;
const BRACKET = 0x5b;
const BRACE = 0x7b;
/** The end of a longer collection is remembered, so that no text is scanned again for each level above it. */
const LONG = 256;

class Collection extends LazyCollection {
  private readonly reader: BracketReader;

  constructor(reader: BracketReader, start: number, end: number, entries?: Entries) {
    super(reader.table.source, reader.text[start] === "{" ? "object" : "array", "inline", start, end);
    this.reader = reader;
    this.opened = entries;
  }

  protected open(): Entries {
    return this.reader.entriesAt(this.start);
  }
}

/**
 * Reads values in `[…]` and `{…}`, as JSON and TOML have them. It checks them without building anything, and opens them
 * on demand.
 */
export abstract class BracketReader {
  readonly table: EntryTable;
  text: string;
  at = 0;
  /** Shared by the collections that are opened on demand. */
  private readonly bounds = new Bounds();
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
  abstract readKey(): string;
  /** Passes a key and its value, in the object that opens at `start`. */
  protected abstract skipMember(depth: number, start: number): void;

  /** Of a collection whose syntax has been checked. */
  entriesAt(open: number): Entries {
    this.at = open;
    return this.readEntries(this.bounds, 1, undefined);
  }

  /** Checks the collection that opens here, and stops after it. */
  private readEntries(bounds: Bounds, depth: number, precedent: Precedent | undefined): Entries {
    if (depth > MAX_DEPTH) throw tooDeep();
    const opener = this.text.charCodeAt(this.at++);
    const entries = new BracketEntries(this, bounds, this.endOfLineComments(), opener === BRACE);
    while (this.skipTrivia() !== opener + 2) {
      if (precedent) {
        precedent.copyTo(entries);
        this.pastTrivia(entries.startOf(entries.length));
      }
      this.readEntry(entries, depth, precedent);
      precedent?.follow(entries);
    }
    const end = this.at + 1;
    entries.close();
    this.at = end;
    return entries;
  }

  private readEntry(entries: BracketEntries, depth: number, precedent: Precedent | undefined): void {
    const keyHash = entries.hasKeys ? hashOf(this.readKey()) : 0;
    this.skipTrivia();
    const valueStart = this.at;
    const like = precedent?.valueWith(keyHash);
    const known = this.ends.get(valueStart);
    if (like) entries.keep(entries.length, this.openedValue(like, depth));
    else if (known === undefined) this.skipValue(depth);
    else this.at = known;
    const valueEnd = this.at;
    if (!this.skipComma((entries.hasKeys ? BRACE : BRACKET) + 2)) this.at = valueEnd;
    entries.add(valueStart, valueEnd, this.endOfLineComments(), keyHash);
  }

  /** Checks the value that starts here, and passes it. */
  protected value(): Node {
    const start = this.at;
    this.skipValue(0);
    return this.valueAt(start, this.at);
  }

  /** As `value`, for one that is sure to be opened, which saves passing it twice. `like` is another version of it. */
  protected openedValue(like?: Node, depth = 0): Node {
    const start = this.at;
    const first = this.text.charCodeAt(start);
    if (first !== BRACE && first !== BRACKET) return this.value();
    const precedent = Precedent.of(like, first === BRACE ? "object" : "array");
    const entries = this.readEntries(new Bounds(), depth + 1, precedent);
    return new Collection(this, start, this.at, entries);
  }

  valueAt(start: number, end: number): Node {
    const first = this.text.charCodeAt(start);
    if (first === BRACE || first === BRACKET) return new Collection(this, start, end);
    return this.table.node("scalar", "inline", start, end);
  }

  pastTrivia(from: number): number {
    this.at = from;
    this.skipTrivia();
    return this.at;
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
      this.skipComma(closer);
    }
    if (++this.at - start > LONG) this.ends.set(start, this.at);
  }

  private skipComma(closer: number): boolean {
    const next = this.skipTrivia();
    if (next === COMMA) this.at++;
    else if (next !== closer) this.fail(`expected ',' or '${String.fromCharCode(closer)}'`);
    return next === COMMA;
  }

  /** Passes the comments that finish the current line, if there are any: they belong to what stands before them. */
  private endOfLineComments(): number {
    const start = this.at;
    if (this.text.charCodeAt(start) === LINE_FEED) return start;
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
