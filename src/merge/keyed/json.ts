import { MAX_DEPTH, tooDeep } from "../limits.js";
import {
  createNode,
  createSource,
  type Entry,
  type Format,
  type Node,
  numberDuplicates,
  ParseError,
  type Scalar,
  type Source,
  textOf,
} from "./model.js";
import { canonicalNumber } from "./numbers.js";

const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SLASH = 0x2f;

/** JSON with comments and trailing commas. */
export const json: Format = {
  name: "json",
  read: (text) => new JsonReader(text).stream(),

  scalar(node: Node): Scalar {
    const text = textOf(node);
    if (text[0] === '"') return { type: "string", text: unquote(text) };
    if (text === "null") return { type: "null", text };
    if (text === "true" || text === "false") return { type: "boolean", text };
    return { type: "number", text: canonicalNumber(text) };
  },

  stringLines(source: string): string[] | undefined {
    const lines = ['"'];
    let start = 1;
    for (const { 0: sequence, index } of source.matchAll(/\\./g)) {
      if (sequence !== "\\n") continue;
      lines.push(source.slice(start, index + 2));
      start = index + 2;
    }
    return lines.length > 1 ? [...lines, source.slice(start)] : undefined;
  },

  indentUnit(stream: Node): string | undefined {
    const first = stream.entries[0]?.value.entries[0];
    return first && /\n([ \t]+)$/.exec(stream.source.text.slice(first.start, first.headStart))?.[1];
  },

  reindent(stream: Node, from: string, to: string): string {
    const levels = new RegExp(`^(?:${from})+`, "gm");
    return stream.source.text.replace(levels, (indent) => to.repeat(indent.length / from.length));
  },
};

function unquote(text: string): string {
  return text.includes("\\") ? JSON.parse(text) : text.slice(1, -1);
}

/** Reads ranges only. No value is built until the merge asks for it, and most never are. */
class JsonReader {
  private readonly source: Source;
  private readonly text: string;
  private at = 0;

  constructor(text: string) {
    this.source = createSource(text, json);
    this.text = text;
  }

  stream(): Node {
    const { length } = this.text;
    const stream = createNode(this.source, "array", "stream", 0, length);
    const headStart = this.skipTrivia();
    if (headStart === length) return stream;
    const value = this.value(0);
    if (this.skipTrivia() < length) this.fail("unexpected text after the value");
    stream.entries = [{ key: "", start: 0, headStart, headEnd: headStart, value, commaEnd: -1, end: length }];
    return stream;
  }

  private value(depth: number): Node {
    const start = this.at;
    const first = this.text[start];
    if (first === "{" || first === "[") return this.collection(first === "{" ? "object" : "array", depth + 1);
    if (first === '"') this.skipString();
    else if (!this.skip(LITERAL)) this.fail("expected a value");
    return createNode(this.source, "scalar", "inline", start, this.at);
  }

  private collection(kind: "object" | "array", depth: number): Node {
    if (depth > MAX_DEPTH) throw tooDeep();
    const node = createNode(this.source, kind, "inline", this.at++, 0);
    const close = kind === "object" ? "}" : "]";
    const entries: Entry[] = [];
    let start = this.endOfLineComments();
    while (this.text[this.skipTrivia()] !== close) {
      if (entries.at(-1)?.commaEnd === -1) this.fail(`expected ',' or '${close}'`);
      const headStart = this.at;
      const key = kind === "object" ? this.key() : "";
      const headEnd = this.at;
      this.skipTrivia();
      const value = this.value(depth);
      const commaEnd = this.text[this.skipTrivia()] === "," ? this.at + 1 : -1;
      this.at = commaEnd < 0 ? value.end : commaEnd;
      const end = this.endOfLineComments();
      entries.push({ key, start, headStart, headEnd, value, commaEnd, end });
      start = end;
    }
    node.end = ++this.at;
    node.entries = entries;
    if (kind === "object") numberDuplicates(this.source, entries);
    return node;
  }

  private key(): string {
    const start = this.at;
    if (this.text[start] !== '"') this.fail("expected a key in double quotes");
    this.skipString();
    const key = unquote(this.text.slice(start, this.at));
    if (this.text[this.skipTrivia()] !== ":") this.fail("expected ':'");
    this.at++;
    return key;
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

  private skipTrivia(): number {
    const { text } = this;
    for (;;) {
      let { at } = this;
      let code = text.charCodeAt(at);
      while (code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d) code = text.charCodeAt(++at);
      this.at = at;
      if (code !== SLASH) return at;
      this.skipComment();
    }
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
