import { MAX_DEPTH, tooDeep } from "../../limits.js";
import { isBlank, splitLines } from "../../lines.js";
import { TomlValueReader } from "./value-reader.js";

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

export interface Table {
  /** Its key as it was first written. */
  name: string;
  members: Map<string, Member>;
  /** Without a header or dotted keys, it is only named in the headers of other tables. */
  header?: Statement;
  isDotted?: boolean;
  /** The comments that follow its last pair directly. */
  closing?: string;
}

export interface TableArray {
  name: string;
  elements: Table[];
}

export type Member = Pair | Table | TableArray;

export interface TomlFile {
  /** The comments at the top that a blank line sets off. */
  opening: string;
  /** Its `closing` is all that follows the last statement. */
  root: Table;
}

/** Checks a whole file, and gathers its statements into the one tree that they spell. */
export class TomlParser extends TomlValueReader {
  private readonly root: Table = { name: "", members: new Map() };
  /** The table of the last header, and how deep it lies. */
  private section = this.root;
  private depth = 1;

  file(): TomlFile {
    const { text, root } = this;
    this.skipTrivia();
    const opening = text.slice(0, pastLastBlankLine(text.slice(0, this.at)));
    let start = opening.length;
    for (this.skipTrivia(); this.at < text.length; this.skipTrivia()) {
      if (text[this.at] === "[") this.header(this.closeSection(start));
      else this.pair(start);
      start = this.at;
    }
    root.closing = text.slice(this.closeSection(start));
    return { opening, root };
  }

  /** Gives the section the comments from `start` on, if a blank line or the end follows them. Returns where they end. */
  private closeSection(start: number): number {
    const { text } = this;
    if (this.section === this.root) return start;
    let end = start;
    const nextLine = (): string => text.slice(end, Math.min(this.at, text.indexOf("\n", end) + 1 || text.length));
    while (nextLine().includes("#")) end += nextLine().length;
    if (end === start || (end < text.length && !nextLine().endsWith("\n"))) return start;
    this.section.closing = text.slice(start, end);
    return end;
  }

  private header(start: number): void {
    const headStart = this.at;
    const isElement = this.take("[[");
    if (!isElement) this.at++;
    const key = this.dottedKey();
    if (!this.take(isElement ? "]]" : "]")) this.fail(`expected '${isElement ? "]]" : "]"}'`);
    const header = { start, headStart, headEnd: this.at, end: this.endOfLine() };

    const last = key.keys.length - 1;
    let table = this.root;
    this.depth = 1;
    for (let index = 0; index <= last; index++) {
      const name = (): string => this.text.slice(key.starts[index], key.ends[index]);
      const addsElement = isElement && index === last;
      const member: Member =
        table.members.get(key.keys[index]) ??
        (addsElement ? { name: name(), elements: [] } : { name: name(), members: new Map() });
      table.members.set(key.keys[index], member);
      if ("elements" in member && (addsElement || index < last)) {
        if (addsElement) member.elements.push({ name: "", members: new Map() });
        table = member.elements[member.elements.length - 1];
        this.depth++;
      } else if ("members" in member && (index < last || !(isElement || member.header || member.isDotted)))
        table = member;
      else this.failDefined(key.keys[index], key.starts[index]);
      if (++this.depth > MAX_DEPTH) throw tooDeep();
    }
    table.header = header;
    this.section = table;
  }

  private pair(start: number): void {
    const headStart = this.at;
    const { keys, starts, ends } = this.assignedKey();
    const headEnd = this.at;
    const dots = keys.length - 1;
    if (this.depth + dots > MAX_DEPTH) throw tooDeep();
    let table = this.section;
    for (let index = 0; index < dots; index++) {
      const member: Member = table.members.get(keys[index]) ?? {
        name: this.text.slice(starts[index], ends[index]),
        members: new Map(),
      };
      if (!("members" in member) || member.header) this.failDefined(keys[index], starts[index]);
      table.members.set(keys[index], member);
      member.isDotted = true;
      table = member;
    }
    if (table.members.has(keys[dots])) this.failDefined(keys[dots], starts[dots]);
    this.skipSpaces();
    const valueStart = this.at;
    this.skipValue(this.depth + dots);
    const pair = { start, headStart, headEnd, keyStart: starts[dots], dots, valueStart, valueEnd: this.at, end: 0 };
    pair.end = this.endOfLine();
    table.members.set(keys[dots], pair);
  }

  private endOfLine(): number {
    this.skipSpaces();
    this.skipComment();
    if (!this.skipNewline()) this.fail("expected the end of the line");
    return this.at;
  }
}

function pastLastBlankLine(trivia: string): number {
  const lines = splitLines(trivia);
  const last = lines.findLastIndex((line) => isBlank(line) && line.endsWith("\n"));
  return lines.slice(0, last + 1).join("").length;
}
