import { EntryList } from "../../keyed/tree/entry-table.js";
import { entryAt, type Node, type Scalar, textOf } from "../../keyed/tree/node.js";
import { canonicalNumber } from "../../keyed/tree/numbers.js";
import { BracketReader } from "../brackets/reader.js";

const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
const BLANK = /[ \t\r\n]*/y;
const LINE_END = /[ \t\r]*\n/y;
const QUOTE = 0x22;
const SLASH = 0x2f;
const COLON = 0x3a;
const BACKSLASH = 0x5c;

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

export class JsonReader extends BracketReader {
  constructor(text: string) {
    super(text, scalar);
  }

  /** Reads the text as one value. `like` is another version of the file. */
  stream(like?: Node): Node {
    this.skipTrivia();
    const headStart = this.at;
    if (headStart === this.text.length) return this.table.stream();
    const value = this.openedValue(entryAt(like, 0)?.value);
    this.skipTrivia();
    if (this.at < this.text.length) this.fail("unexpected text after the value");
    if (value.kind !== "scalar") this.table.source.indentUnit = this.firstIndent(value);
    return this.table.stream(value);
  }

  /** Reads the text as an array with one element on each line that is not blank. */
  records(): Node {
    const records = new EntryList(this.table);
    let start = 0;
    for (this.skip(BLANK); this.at < this.text.length; this.skip(BLANK)) {
      const headStart = this.at;
      const end = this.text.indexOf("\n", headStart) + 1;
      const value = this.value();
      if (value.end >= end) this.fail("a record must end on its line", end - 1);
      if (!this.skip(LINE_END)) this.fail("unexpected text after the record");
      records.add({ key: "", start, headStart, headEnd: headStart, value, commaEnd: -1, end });
      start = end;
    }
    return this.table.stream(this.table.node("array", "block", 0, this.text.length, records));
  }

  private firstIndent({ start, end }: Node): string | undefined {
    this.at = start + 1;
    this.skipTrivia();
    return this.at < end - 1 ? /\n([ \t]+)$/.exec(this.text.slice(start, this.at))?.[1] : undefined;
  }

  protected skipScalar(first: number): void {
    if (first === QUOTE) this.skipString();
    else if (!this.skip(LITERAL)) {
      // Such as the `NaN` that Python writes, or text in single quotes.
      const [word] = /^[^\s,:\]}]+/.exec(this.text.slice(this.at, this.at + 20)) ?? [];
      this.fail(word ? `expected a value and found ${word}` : "expected a value");
    }
  }

  readKey(): string {
    return unquote(this.text.slice(this.at, this.skipKey()));
  }

  protected skipMember(depth: number): void {
    this.skipKey();
    this.skipTrivia();
    this.skipValue(depth);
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

  protected skipTrivia(): number {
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

  protected skipComment(): boolean {
    const { text, at } = this;
    if (text.charCodeAt(at) !== SLASH) return false;
    const isLine = text[at + 1] === "/";
    const end = isLine ? text.indexOf("\n", at) : text[at + 1] === "*" ? text.indexOf("*/", at + 2) : -1;
    if (end < 0) this.fail("invalid or unclosed comment");
    this.at = !isLine ? end + 2 : text[end - 1] === "\r" ? end - 1 : end;
    return true;
  }
}
