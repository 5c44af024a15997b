import { isBlank, splitLines } from "../../diff/lines.js";
import type { Span } from "../../diff/regions.js";
import { MAX_DEPTH, tooDeep } from "../../model/limits.js";
import { type Pair, type Statement, TomlValueReader } from "./value-reader.js";

export interface Table {
  /** Its key as it was first written. */
  name: string;
  /** A table of nothing but pairs without dots has only their range here, which saves most of a large file's memory. */
  members: Map<string, Member> | Span;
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
  private isPlain = false;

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

  /**
   * Gives the section the comments from `start` on, if a blank line or the end follows them. Returns where they end.
   */
  private closeSection(start: number): number {
    const { text, section } = this;
    if (section.header && this.isPlain) section.members = [section.header.end, start];
    if (section === this.root) return start;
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
        this.membersOf(table).get(key.keys[index]) ??
        (addsElement ? { name: name(), elements: [] } : { name: name(), members: new Map() });
      this.membersOf(table).set(key.keys[index], member);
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
    this.isPlain = this.membersOf(table).size === 0;
  }

  private membersOf(table: Table): Map<string, Member> {
    if (table.members instanceof Map) return table.members;
    const { at } = this;
    const members = new Map<string, Member>();
    for (const [key, pair] of this.plainPairs(table.members)) members.set(key, pair);
    this.at = at;
    table.members = members;
    return members;
  }

  private pair(start: number): void {
    const { keys, starts, ends } = this.assignedKey();
    const dots = keys.length - 1;
    if (dots > 0) this.isPlain = false;
    if (this.depth + dots > MAX_DEPTH) throw tooDeep();
    let table = this.section;
    for (let index = 0; index < dots; index++) {
      const member: Member = this.membersOf(table).get(keys[index]) ?? {
        name: this.text.slice(starts[index], ends[index]),
        members: new Map(),
      };
      if (!("members" in member) || member.header) this.failDefined(keys[index], starts[index]);
      this.membersOf(table).set(keys[index], member);
      member.isDotted = true;
      table = member;
    }
    if (this.membersOf(table).has(keys[dots])) this.failDefined(keys[dots], starts[dots]);
    this.membersOf(table).set(keys[dots], this.restOfPair(start, starts, this.depth + dots));
  }
}

function pastLastBlankLine(trivia: string): number {
  const lines = splitLines(trivia);
  const last = lines.findLastIndex((line) => isBlank(line) && line.endsWith("\n"));
  return lines.slice(0, last + 1).join("").length;
}
