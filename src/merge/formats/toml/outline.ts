import { EntryList, type EntryTable } from "../../keyed/tree/entry-table.js";
import { type Entries, type Entry, LazyCollection, type Node } from "../../keyed/tree/node.js";
import { TomlFileMap } from "./file-map.js";
import { type Table, type TableArray, type TomlFile, TomlParser } from "./parser.js";
import { type Pair, TomlValueReader } from "./value-reader.js";

// One table's keys can lie in several places of a TOML file, and the merge needs each value as one range. So it works
// on an outline: the file's own lines in the order of the tree, in which every table reads alike however it was spelt.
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

/** Reads a TOML file into the tree. It always has one document, which is a table. */
export function readToml(text: string): Node {
  return new Outliner(text).stream(new TomlParser(text).file());
}

/** A table of nothing but pairs without dots. They are read when they are first asked for. */
export class PlainTable extends LazyCollection {
  private readonly reader: TomlValueReader;
  private readonly pairsEnd: number;

  constructor(reader: TomlValueReader, start: number, pairsEnd: number, end: number) {
    super(reader.table.source, "object", "block", start, end);
    this.reader = reader;
    this.pairsEnd = pairsEnd;
  }

  protected open(): Entries {
    const { table, text } = this.reader;
    const entries = new EntryList(table);
    for (const [key, pair] of this.reader.plainPairs([this.start, this.pairsEnd]))
      entries.add(pairEntry(table, key, pair, text[pair.valueStart], { start: pair.start, shift: 0 }));
    return entries;
  }
}

/** A pair that starts at `start` of the outline, and lies `shift` characters later there from its last key on. */
function pairEntry(
  table: EntryTable,
  key: string,
  pair: Pair,
  opener: string,
  { start, shift }: { start: number; shift: number },
): Entry {
  // The table keeps only the range of a value in brackets, and has the reader open it when it is asked for.
  const kind = opener === "{" ? "object" : opener === "[" ? "array" : "scalar";
  const value = table.node(kind, "inline", pair.valueStart + shift, pair.valueEnd + shift);
  const [headStart, headEnd, end] = [pair.keyStart + shift, pair.headEnd + shift, pair.end + shift];
  return { key, start, headStart, headEnd, value, commaEnd: -1, end };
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
    if (!(members instanceof Map)) {
      if (members[1] > members[0]) this.map.add(start, "pair", [members[0], members[0]]);
      const pairsEnd = this.put(this.text.slice(...members));
      return new PlainTable(this.reader, start, pairsEnd, this.put(closing));
    }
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
    return pairEntry(this.table, key, pair, text[pair.valueStart], { start, shift: headStart - pair.keyStart });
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
