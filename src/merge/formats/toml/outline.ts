import type { Span } from "../../diff/regions.js";
import { EntryList } from "../../keyed/tree/entry-table.js";
import type { Entry, Node } from "../../keyed/tree/node.js";
import { type Pair, type Table, type TableArray, type TomlFile, TomlParser } from "./parser.js";
import { TomlValueReader } from "./value-reader.js";

// One table's keys can lie in several places of a TOML file, and the merge needs each value as one range. So it works on
// an outline: the file's own lines in the order of the tree, in which every table reads alike however it was spelt.
//
//     [tool.a]            tool =
//     x.y = 1             a =
//     [b]          →      x =
//     [tool.c]            y = 1
//                         ␌␌c =
//                         ␌␌b =
//                         ␌
//
// What the outline leaves out, a statement's header or the start of its dotted key and its place, is kept beside it.

/** Ends a table, so that equal text means equal data. It is whitespace to the merge, and no TOML file has it. */
const END_OF_TABLE = "\f";
export const ELEMENT_HEAD = "-";
export const BLANK_ABOVE = /^[ \t\r]*$\n/m;

/** How an entry of the outline is spelt in its file. */
export interface Spelling {
  /** `header`: `[a.b]`. `dotted`: a table that dotted keys define. `named`: one that only longer headers name. */
  form: "pair" | "header" | "dotted" | "named";
  /** The header, or what stands before the last part of a pair's key. */
  text: string;
  /** How many parts of a pair's key that is. */
  dots: number;
  /** Where it is in the file. A table with no statement of its own is where its first one is. */
  offset: number;
  /** Whether it is the first statement of the file, and whether a blank line comes before it. */
  isFirst: boolean;
  isSetOff: boolean;
}

/** The way from an outline back to its file. */
export class TomlFileMap {
  readonly text: string;
  /** Whether the statements stand in another order than in the outline. */
  isScattered = false;
  // By entry, in the outline's order: where its head is there, and its spelling.
  private readonly heads: number[] = [];
  private readonly forms: Spelling["form"][] = [];
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  private readonly dots: number[] = [];
  /** How many entries know their place in the file. */
  private placed = 0;
  private first = Number.POSITIVE_INFINITY;

  constructor(text: string) {
    this.text = text;
  }

  /** `range` is that of the spelling's text, for an entry that is a statement. */
  add(headStart: number, form: Spelling["form"], range?: Span, dots = 0): void {
    this.heads.push(headStart);
    this.forms.push(form);
    this.dots.push(dots);
    if (!range) return;
    this.first = Math.min(this.first, range[0]);
    if (range[0] < this.starts[this.placed - 1]) this.isScattered = true;
    for (; this.placed < this.heads.length; this.placed++) {
      this.starts.push(range[0]);
      this.ends.push(this.placed === this.heads.length - 1 ? range[1] : range[0]);
    }
  }

  offsetOf(at: number): number {
    return this.starts[this.indexAt(at)] ?? 0;
  }

  /** Undefined for an entry inside brackets. */
  spellingOf({ start, headStart, value }: Entry): Spelling | undefined {
    const index = this.indexAt(headStart);
    if (this.heads[index] !== headStart) return undefined;
    const offset = this.starts[index];
    return {
      form: this.forms[index],
      text: this.text.slice(offset, this.ends[index]),
      dots: this.dots[index],
      offset,
      isFirst: offset === this.first,
      isSetOff: BLANK_ABOVE.test(value.source.text.slice(start, headStart)),
    };
  }

  /** The last entry whose head is at or before `at`. */
  private indexAt(at: number): number {
    let [low, high] = [0, this.heads.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.heads[middle] <= at) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }
}

export function fileMapOf({ source }: Node): TomlFileMap | undefined {
  return source.file instanceof TomlFileMap ? source.file : undefined;
}

/** Reads a TOML file into the tree. It always has one document, which is a table. */
export function readToml(text: string): Node {
  return new Outliner(text).stream(new TomlParser(text).file());
}

class Outliner {
  private readonly text: string;
  private readonly map: TomlFileMap;
  private readonly reader = new TomlValueReader("");
  private readonly table = this.reader.table;
  private readonly pieces: string[] = [];
  private at = 0;

  constructor(text: string) {
    this.text = text;
    this.map = new TomlFileMap(text);
  }

  stream({ opening, root }: TomlFile): Node {
    this.put(opening);
    const value = this.members(root);
    this.reader.setText(this.pieces.join(""));
    this.table.source.file = this.map;
    return this.table.stream(value);
  }

  private members({ members, closing = "" }: Table): Node {
    const start = this.at;
    const entries = new EntryList(this.table);
    for (const [key, member] of members)
      entries.add("dots" in member ? this.pair(key, member) : this.collection(key, member));
    return this.table.node("object", "block", start, this.put(closing), entries);
  }

  private elements({ elements }: TableArray): Node {
    const start = this.at;
    const entries = new EntryList(this.table);
    for (const element of elements) entries.add(this.collection("", element));
    return this.table.node("array", "block", start, this.at, entries);
  }

  private pair(key: string, pair: Pair): Entry {
    const { text, at: start } = this;
    const headStart = start + pair.headStart - pair.start;
    if (pair.dots === 0) this.put(text.slice(pair.start, pair.end));
    else this.put(text.slice(pair.start, pair.headStart) + text.slice(pair.keyStart, pair.end));
    this.map.add(headStart, "pair", [pair.headStart, pair.keyStart], pair.dots);
    const shift = headStart - pair.keyStart;
    // The table keeps only the range of a value in brackets, and has the reader open it when it is asked for.
    const kind = text[pair.valueStart] === "{" ? "object" : text[pair.valueStart] === "[" ? "array" : "scalar";
    const value = this.table.node(kind, "inline", pair.valueStart + shift, pair.valueEnd + shift);
    return { key, start, headStart, headEnd: pair.headEnd + shift, value, commaEnd: -1, end: this.at };
  }

  private collection(key: string, member: Table | TableArray): Entry {
    const { text, at: start } = this;
    const { header, isDotted }: Partial<Table> = member;
    const headStart = this.put(header ? text.slice(header.start, header.headStart) : "");
    const headEnd = this.put(member.name === "" ? ELEMENT_HEAD : `${member.name} =`);
    this.put(header ? text.slice(header.headEnd, header.end) : "\n");
    if (header) this.map.add(headStart, "header", [header.headStart, header.headEnd]);
    else this.map.add(headStart, isDotted ? "dotted" : "named");
    const value = "elements" in member ? this.elements(member) : this.members(member);
    value.isImplied = !header;
    return { key, start, headStart, headEnd, value, commaEnd: -1, end: this.put(END_OF_TABLE) };
  }

  /** Gives the length of the outline so far. */
  private put(piece: string): number {
    if (piece !== "") this.pieces.push(piece);
    this.at += piece.length;
    return this.at;
  }
}
