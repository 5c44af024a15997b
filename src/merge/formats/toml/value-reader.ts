import type { Span } from "../../diff/regions.js";
import type { Node } from "../../keyed/tree/node.js";
import { MAX_DEPTH, tooDeep } from "../../model/limits.js";
import { BracketReader } from "../brackets/reader.js";
import { spellKey, stringValue, tomlScalar } from "./scalars.js";

const DIGITS = String.raw`\d[\d_]*`;
const TIME = String.raw`(?:[01]\d|2[0-3]):[0-5]\d(?::(?:[0-5]\d|60)(?:\.\d+)?)?`;
const DATE_TIME = new RegExp(
  String.raw`\d{4}-\d\d-\d\d(?:[Tt ]${TIME}(?:[Zz]|[-+](?:[01]\d|2[0-3]):[0-5]\d)?)?|${TIME}`,
  "y",
);
const NUMBER = new RegExp(
  String.raw`0x[\da-fA-F]\w*|0o[0-7][0-7_]*|0b[01][01_]*|[-+]?(?:inf|nan|(?:0|[1-9][\d_]*)(?:\.${DIGITS})?(?:[eE][-+]?${DIGITS})?)`,
  "y",
);
const BOOLEAN = /true|false/y;
const BARE_KEY = /[\w-]+/y;
const ESCAPE =
  /\\(?:[btnfre"\\]|x[\da-fA-F]{2}|(?:u|U0000)(?![dD][89a-fA-F])[\da-fA-F]{4}|U00(?:0[1-9a-fA-F]|10)[\da-fA-F]{4})/y;
const JOINED_LINE = /\\[ \t]*\r?\n/y;
const NEWLINE = /\r?\n/y;
const HASH = 0x23;
const BACKSLASH = 0x5c;

/** The parts of a dotted key. */
export interface DottedKey {
  keys: string[];
  /** Where each part starts and ends. */
  starts: number[];
  ends: number[];
}

/** Where the parts of a header or of a `key = value` line lie in the file. */
export interface Statement {
  /** The comments, blank lines and indentation before it. */
  start: number;
  /** The bracket of a header, or the first part of the key. */
  headStart: number;
  /** Past the brackets of a header, or past the `=`. */
  headEnd: number;
  /** Past its line end. */
  end: number;
}

export interface Pair extends Statement {
  /** The last part of the key, and how many come before it. */
  keyStart: number;
  dots: number;
  valueStart: number;
  valueEnd: number;
}

/** What an inline table has defined: a value (null), or a table that dotted keys may add to. */
type Defined = Map<string, Defined | null>;

/** Reads the keys, values and comments of TOML 1.1, which includes 1.0. */
export class TomlValueReader extends BracketReader {
  /** By depth: the inline table that is being checked, and where its last key was. */
  private readonly open: { start: number; at: number; defined: Defined }[] = [];

  constructor(text: string) {
    super(text, tomlScalar);
  }

  /** Reads the text as one value. */
  stream(): Node {
    this.skipTrivia();
    const value = this.value();
    this.skipTrivia();
    if (this.at < this.text.length) this.fail("unexpected text after the value");
    return this.table.stream(value);
  }

  /** For a text that is known only after its entries were added. */
  setText(text: string): void {
    this.text = text;
    this.table.source.text = text;
  }

  /** The pairs in a range that has been checked, and has no dotted key. */
  plainPairs([from, to]: Span): [key: string, Pair][] {
    const pairs: [string, Pair][] = [];
    for (this.at = from; this.at < to; ) {
      const start = this.at;
      this.skipTrivia();
      const { keys, starts } = this.assignedKey();
      pairs.push([keys[0], this.restOfPair(start, starts, 0)]);
    }
    return pairs;
  }

  /** Passes what follows the `=` of a pair, whose key's parts begin at `starts`. */
  protected restOfPair(start: number, starts: readonly number[], depth: number): Pair {
    const headEnd = this.at;
    this.skipSpaces();
    const valueStart = this.at;
    this.skipValue(depth);
    const [dots, valueEnd] = [starts.length - 1, this.at];
    return {
      start,
      headStart: starts[0],
      keyStart: starts[dots],
      dots,
      headEnd,
      valueStart,
      valueEnd,
      end: this.endOfLine(),
    };
  }

  protected endOfLine(): number {
    this.skipSpaces();
    this.skipComment();
    if (!this.skipNewline()) this.fail("expected the end of the line");
    return this.at;
  }

  /** Passes a key and the spaces around it. */
  protected dottedKey(): DottedKey {
    const key: DottedKey = { keys: [], starts: [], ends: [] };
    do {
      this.skipSpaces();
      const start = this.at;
      const first = this.text[start];
      if (first === '"' || first === "'") this.skipString(first, false);
      else if (!this.skip(BARE_KEY)) this.fail("expected a key");
      if (key.keys.push(stringValue(this.text.slice(start, this.at))) > MAX_DEPTH) throw tooDeep();
      key.starts.push(start);
      key.ends.push(this.at);
      this.skipSpaces();
    } while (this.take("."));
    return key;
  }

  /** Passes a key and its `=`. */
  protected assignedKey(): DottedKey {
    const key = this.dottedKey();
    if (!this.take("=")) this.fail("expected '='");
    return key;
  }

  /** In brackets a dotted key is one key, so that each entry is one range. */
  readKey(): string {
    return this.assignedKey().keys.join(".");
  }

  protected skipMember(depth: number, start: number): void {
    const last = this.open[depth];
    // A table may be passed more than once, on the way to values in it.
    const isNext = last?.start === start && last.at < this.at;
    let defined: Defined = isNext ? last.defined : new Map();
    this.open[depth] = { start, at: this.at, defined };
    const { keys, starts } = this.assignedKey();
    for (const [index, key] of keys.entries()) {
      const inner = index < keys.length - 1 ? (defined.get(key) ?? new Map()) : null;
      if (defined.has(key) && (!inner || !defined.get(key))) this.failDefined(key, starts[index]);
      defined.set(key, inner);
      if (inner) defined = inner;
    }
    this.skipSpaces();
    this.skipValue(depth);
  }

  protected skipScalar(): void {
    const { text, at: start } = this;
    const first = text[start];
    if (first === '"' || first === "'") this.skipString(first, text.startsWith(first.repeat(3), start));
    else if (this.skip(DATE_TIME)) {
      if (text[start + 4] === "-" && !isDay(text.slice(start, start + 10))) this.fail("there is no such day", start);
    } else if (this.skip(NUMBER)) {
      const number = text.slice(start, this.at);
      const isHex = number.startsWith("0x");
      if ((isHex ? /[g-zG-Z]|_(?![\da-fA-F])/ : /_(?!\d)/).test(isHex ? number.slice(2) : number))
        this.fail("invalid number", start);
    } else if (!this.skip(BOOLEAN)) this.fail("expected a value");
  }

  private skipString(quote: string, hasLines: boolean): void {
    const { text, at: start } = this;
    const quoteCode = quote.charCodeAt(0);
    const closer = hasLines ? quote.repeat(3) : quote;
    this.at += closer.length;
    for (let code = text.charCodeAt(this.at); ; code = text.charCodeAt(this.at)) {
      if (code === quoteCode && text.startsWith(closer, this.at)) break;
      if (code === BACKSLASH && quote === '"') {
        if (!this.skip(ESCAPE) && !(hasLines && this.skip(JOINED_LINE))) this.fail("invalid escape");
      } else if (isPrintable(code)) this.at++;
      else if (!(hasLines && this.skip(NEWLINE))) {
        if (this.at >= text.length || this.skip(NEWLINE)) this.fail("unclosed string", start);
        this.fail("a control character in a string");
      }
    }
    this.at += closer.length;
    // One or two quotes just before the closing three belong to the string.
    if (hasLines && this.take(quote)) this.take(quote);
  }

  protected skipTrivia(): number {
    do {
      this.skipSpaces();
      this.skipComment();
    } while (this.skipNewline());
    return this.text.charCodeAt(this.at) || 0;
  }

  protected skipComment(): boolean {
    if (this.text.charCodeAt(this.at) !== HASH) return false;
    while (isPrintable(this.text.charCodeAt(this.at))) this.at++;
    return true;
  }

  private skipNewline(): boolean {
    return this.take("\n") || this.take("\r\n");
  }

  protected take(sign: string): boolean {
    if (!this.text.startsWith(sign, this.at)) return false;
    this.at += sign.length;
    return true;
  }

  protected failDefined(key: string, at: number): never {
    this.fail(`the key ${spellKey(key)} is already defined`, at);
  }
}

function isPrintable(code: number): boolean {
  return code >= 0x20 ? code !== 0x7f : code === 0x09;
}

function isDay(date: string): boolean {
  const time = new Date(date);
  return !Number.isNaN(time.getTime()) && time.toISOString().startsWith(date);
}
