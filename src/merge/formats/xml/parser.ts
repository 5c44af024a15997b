import { ParseError } from "../../keyed/format.js";
import { MAX_DEPTH, tooDeep } from "../../model/limits.js";
import { matchAt } from "../plain.js";

/** An element, by its offsets. */
export interface Element {
  text: string;
  tag: string;
  start: number;
  /** Where the `>` or `/>` of its start tag is. */
  tagEnd: number;
  innerStart: number;
  innerEnd: number;
  end: number;
  children: Element[];
  /** Whether it holds text, alone or among its children. */
  hasText: boolean;
}

export interface Document {
  root: Element | undefined;
  /** Entities and namespace prefixes that are used and not declared. */
  undeclared: string[];
}

export interface Attribute {
  name: string;
  /** With its quotes. */
  source: string;
  /** The blanks before it start here. */
  start: number;
  nameStart: number;
  end: number;
}

const NAME = String.raw`[A-Za-z_:\u0080-\uffff][\w:.\u0080-\uffff-]*`;
const TAG = new RegExp(`<(${NAME})`, "y");
const ATTRIBUTE = new RegExp(String.raw`([ \t\r\n]+)(${NAME})[ \t\r\n]*=[ \t\r\n]*("[^"<]*"|'[^'<]*')`, "y");
const TAG_END = /[ \t\r\n]*(\/?>)/y;
const END_TAG = new RegExp(String.raw`</(${NAME})[ \t\r\n]*>`, "y");
const REFERENCE = new RegExp(`&(?:#\\d+;|#x[\\da-fA-F]+;|(${NAME});)?`, "g");
const XML_DECLARATION = /^<\?xml(?=\s+version)(?:\s+(?:version|encoding|standalone)\s*=\s*(["'])[\w.-]+\1)+\s*\?>/;
const DOCTYPE =
  /<!DOCTYPE(?:[^[>"']|"[^"]*"|'[^']*')*(?:\[(?:<!--(?:[^-]|-(?!->))*-->|<(?!!--)|"[^"]*"|'[^']*'|[^\]"'<])*\]\s*)?>/iy;
const NOT_BLANK = /[^ \t\r\n]/;
const NO_CHILDREN: Element[] = [];

/** Finds the elements of a well-formed document. It expands no entity, and opens nothing that the text names. */
export function parseXml(text: string): Document {
  return new Parser(text).run();
}

export function attributesOf({ text, tag, start }: Pick<Element, "text" | "tag" | "start">): Attribute[] {
  const attributes: Attribute[] = [];
  for (let at = start + 1 + tag.length; ; ) {
    const found = matchAt(ATTRIBUTE, text, at);
    if (!found) return attributes;
    const [{ length }, blanks, name, source] = found;
    attributes.push({ name, source, start: at, nameStart: at + blanks.length, end: at + length });
    at += length;
  }
}

class Parser {
  private readonly text: string;
  private at = 0;
  private root: Element | undefined;
  private doctype = "";
  /** The elements that are not closed yet, each with the prefixes that it declares. */
  private readonly open: { element: Element; prefixes: Set<string> | undefined }[] = [];
  private readonly entities = new Set<string>();
  private readonly undeclared = new Set<string>();

  constructor(text: string) {
    this.text = text;
  }

  run(): Document {
    const { text } = this;
    while (this.at < text.length) {
      if (text[this.at] !== "<") this.characters();
      else if (text[this.at + 1] === "/") this.endTag();
      else if (text[this.at + 1] === "?") this.instruction();
      else if (text[this.at + 1] !== "!") this.startTag();
      else if (text.startsWith("<!--", this.at)) this.comment();
      else if (text.startsWith("<![CDATA[", this.at)) this.cdata();
      else this.declaration();
    }
    const unclosed = this.open.at(-1)?.element;
    if (unclosed) this.fail(`<${unclosed.tag}> is not closed`, unclosed.start);
    if (!this.root && NOT_BLANK.test(text)) this.fail("expected an element");
    const declared = [...this.doctype.matchAll(/<!ENTITY\s+(\S+)/g)].map(([, name]) => name);
    for (const name of ["lt", "gt", "amp", "quot", "apos", ...declared]) this.entities.delete(name);
    // A file that the document names may declare any entity.
    const entities = /\b(?:SYSTEM|PUBLIC)\b/.test(this.doctype) ? [] : this.entities;
    return { root: this.root, undeclared: [...this.undeclared, ...entities] };
  }

  private characters(): void {
    const next = this.text.indexOf("<", this.at);
    const characters = this.text.slice(this.at, next < 0 ? undefined : next);
    const first = characters.search(NOT_BLANK);
    if (first >= 0) {
      this.holder(this.at + first).hasText = true;
      this.references(characters, this.at);
    }
    this.at += characters.length;
  }

  private instruction(): void {
    const isDeclaration = /^<\?xml[\s?]/.test(this.text.slice(this.at, this.at + 6));
    if (isDeclaration && this.at > 0) this.fail("an XML declaration that is not at the start");
    if (isDeclaration && !XML_DECLARATION.test(this.text)) this.fail("a malformed XML declaration");
    this.skipPast("?>", 2);
  }

  private comment(): void {
    const hyphens = this.text.indexOf("--", this.at + 4);
    if (hyphens >= 0 && this.text[hyphens + 2] !== ">") this.fail("two hyphens within a comment", hyphens);
    this.skipPast("-->", 4);
  }

  private cdata(): void {
    this.holder(this.at).hasText = true;
    this.skipPast("]]>", 9);
  }

  private holder(at: number): Element {
    return this.open.at(-1)?.element ?? this.fail("text outside the root element", at);
  }

  private references(characters: string, start: number): void {
    if (!characters.includes("&")) return;
    for (const { 0: reference, 1: name, index } of characters.matchAll(REFERENCE)) {
      if (reference === "&") this.fail("an & that starts no entity", start + index);
      if (name) this.entities.add(name);
    }
  }

  private declaration(): void {
    const found = this.root || this.doctype ? null : matchAt(DOCTYPE, this.text, this.at);
    this.doctype = found?.[0] ?? this.fail("expected a comment or an element");
    this.at += this.doctype.length;
  }

  private startTag(): void {
    const { text, at: start, open } = this;
    const tag = matchAt(TAG, text, start)?.[1] ?? this.fail("expected the name of an element", start + 1);
    const attributes = attributesOf({ text, tag, start });
    this.at = attributes.at(-1)?.end ?? start + 1 + tag.length;
    const [{ length }, close] = matchAt(TAG_END, text, this.at) ?? this.fail("expected an attribute or >");
    this.at += length;
    const end = this.at;
    const tagEnd = end - close.length;
    const element = {
      text,
      tag,
      start,
      tagEnd,
      innerStart: end,
      innerEnd: end,
      end,
      children: NO_CHILDREN,
      hasText: false,
    };

    const parent = open.at(-1)?.element;
    if (!parent && this.root) this.fail("a second root element", start);
    if (!parent) this.root = element;
    else if (parent.children === NO_CHILDREN) parent.children = [element];
    else parent.children.push(element);

    let prefixes: Set<string> | undefined;
    for (const { name, source, end } of attributes) {
      if (name.startsWith("xmlns:")) prefixes = (prefixes ?? new Set()).add(name.slice(6));
      this.references(source, end - source.length);
    }
    if (open.push({ element, prefixes }) > MAX_DEPTH) throw tooDeep();
    this.usePrefix(tag);
    for (const { name } of attributes) this.usePrefix(name);
    if (close === "/>") open.pop();
  }

  private usePrefix(name: string): void {
    const prefix = name.slice(0, Math.max(0, name.indexOf(":")));
    if (prefix === "" || prefix === "xml" || prefix === "xmlns") return;
    if (!this.open.some(({ prefixes }) => prefixes?.has(prefix))) this.undeclared.add(`${prefix}:`);
  }

  private endTag(): void {
    const element = this.open.pop()?.element ?? this.fail("an end tag that closes nothing");
    const found = matchAt(END_TAG, this.text, this.at);
    if (found?.[1] !== element.tag) this.fail(`expected </${element.tag}>`);
    element.innerEnd = this.at;
    element.end = this.at += found[0].length;
  }

  private skipPast(close: string, opening: number): void {
    const end = this.text.indexOf(close, this.at + opening);
    if (end < 0) this.fail(`expected ${close} after this`);
    this.at = end + close.length;
  }

  private fail(reason: string, at = this.at): never {
    throw new ParseError(reason, this.text, at);
  }
}
