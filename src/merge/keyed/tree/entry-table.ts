import { indexesIn } from "../../diff/comparison.js";
import { hashOf } from "../../diff/numbering.js";
import { countRepeats, duplicateKey } from "./duplicates.js";
import type { Entries, Entry, Node, Source } from "./node.js";

// The columns of a row.
const START = 0;
const HEAD_START = 1;
const HEAD_END = 2;
const VALUE_START = 3;
const VALUE_END = 4;
const COMMA_END = 5;
const END = 6;
/** Where the key stands in the text. A start below 0 is the complement of an index into `keys`. */
const KEY_START = 7;
const KEY_END = 8;
/** An index into `values`, or `PLAIN` or `UNOPENED`. */
const VALUE = 9;
/** The row of the entry before it in its collection. */
const PREVIOUS = 10;
const WIDTH = 11;

/** A scalar of which its range says all. */
const PLAIN = -1;
const UNOPENED = -2;

/** Makes the collection that has this range. */
type Opener = (start: number, end: number) => Node;

/**
 * The entries of one file, as rows of numbers. As objects they would take twenty times the size of the file, and most
 * of the time of a merge, which looks at few of them.
 */
export class EntryTable {
  readonly source: Source;
  cells = new Int32Array(64 * WIDTH);
  private used = 0;
  /** The keys that are not simply a piece of the text. */
  private readonly keys: string[] = [];
  private readonly values: Node[] = [];
  private readonly open: Opener | undefined;

  /** With `open`, a collection in brackets is not kept until it is asked for. */
  constructor(text: string, scalar: Source["scalar"], open?: Opener) {
    this.open = open;
    this.source = { text, scalar, indentUnit: undefined, repeatedAnchors: [], dangling: [] };
  }

  node(kind: Node["kind"], shape: Node["shape"], start: number, end: number, entries = NO_ENTRIES): Node {
    return { source: this.source, kind, shape, start, end, entries, column: 0, tag: "", token: undefined };
  }

  /** The stream of a file that has at most one document. */
  stream(value?: Node): Node {
    const end = this.source.text.length;
    const documents = new EntryList(this);
    if (value) {
      documents.add({ key: "", start: 0, headStart: value.start, headEnd: value.start, value, commaEnd: -1, end });
      // The value may have been opened already.
      this.cells[this.used - WIDTH + VALUE] = this.values.push(value) - 1;
    }
    return this.node("array", "stream", 0, end, documents);
  }

  /** Gives the entry's row. */
  add(entry: Entry, previous: number): number {
    if (this.used === this.cells.length) {
      const old = this.cells;
      this.cells = new Int32Array(old.length * 4);
      this.cells.set(old);
    }
    const { cells, used: row } = this;
    const { key, headStart, value } = entry;
    const isPlain = value.kind === "scalar" && value.tag === "" && value.token === undefined && !value.label;
    cells[row + START] = entry.start;
    cells[row + HEAD_START] = headStart;
    cells[row + HEAD_END] = entry.headEnd;
    cells[row + VALUE_START] = value.start;
    cells[row + VALUE_END] = value.end;
    cells[row + COMMA_END] = entry.commaEnd;
    cells[row + END] = entry.end;
    cells[row + VALUE] = isPlain
      ? PLAIN
      : this.open && value.shape === "inline"
        ? UNOPENED
        : this.values.push(value) - 1;
    cells[row + PREVIOUS] = previous;
    this.used += WIDTH;

    if (key === "") return row;
    const { text } = this.source;
    const keyStart = text[headStart] === '"' || text[headStart] === "'" ? headStart + 1 : headStart;
    cells[row + KEY_START] = keyStart;
    cells[row + KEY_END] = keyStart + key.length;
    if (!text.startsWith(key, keyStart)) cells[row + KEY_START] = ~(this.keys.push(key) - 1);
    return row;
  }

  key(row: number): string {
    const { cells } = this;
    const start = cells[row + KEY_START];
    return start < 0 ? this.keys[~start] : this.source.text.slice(start, cells[row + KEY_END]);
  }

  entry(row: number, key: string): Entry {
    const { cells } = this;
    return {
      key,
      start: cells[row + START],
      headStart: cells[row + HEAD_START],
      headEnd: cells[row + HEAD_END],
      value: this.value(row),
      commaEnd: cells[row + COMMA_END],
      end: cells[row + END],
    };
  }

  private value(row: number): Node {
    const { cells, open, values } = this;
    const [start, end] = [cells[row + VALUE_START], cells[row + VALUE_END]];
    if (cells[row + VALUE] === PLAIN) return this.node("scalar", "inline", start, end);
    if (open && cells[row + VALUE] === UNOPENED) cells[row + VALUE] = values.push(open(start, end)) - 1;
    return values[cells[row + VALUE]];
  }
}

/** The entries of one collection. A reader adds them in order, and then calls `numberDuplicates` if they have keys. */
export class EntryList implements Entries {
  length = 0;
  private readonly table: EntryTable;
  private last = -1;
  private rows: number[] | undefined;
  private repeats: Map<number, number> | undefined;

  constructor(table: EntryTable) {
    this.table = table;
  }

  add(entry: Entry): void {
    this.last = this.table.add(entry, this.last);
    this.length++;
  }

  /** Gives each entry a key of its own. */
  numberDuplicates(): void {
    if (this.length < 2) return;
    const { table } = this;
    const keys: string[] = [];
    for (let row = this.last; row >= 0; row = table.cells[row + PREVIOUS]) keys.push(table.key(row));
    const hashes = keys.reverse().map(hashOf);
    this.repeats = countRepeats({
      length: keys.length,
      key: (index) => keys[index],
      keyHash: (index) => hashes[index],
    });
  }

  get hasDuplicates(): boolean {
    return this.repeats !== undefined;
  }

  at(index: number): Entry {
    return this.table.entry(this.rowOf(index), this.key(index));
  }

  key(index: number): string {
    return duplicateKey(this.table.key(this.rowOf(index)), this.repeats?.get(index));
  }

  text(first: number, last = first): string {
    const { cells, source } = this.table;
    return source.text.slice(cells[this.rowOf(first) + START], cells[this.rowOf(last) + END]);
  }

  valueText(index: number): string {
    const { cells, source } = this.table;
    const row = this.rowOf(index);
    return source.text.slice(cells[row + VALUE_START], cells[row + VALUE_END]);
  }

  all(): Entry[] {
    return indexesIn(0, this.length).map((index) => this.at(index));
  }

  private rowOf(index: number): number {
    if (!this.rows) {
      const { cells } = this.table;
      this.rows = new Array(this.length);
      for (let row = this.last, k = this.length - 1; k >= 0; row = cells[row + PREVIOUS]) this.rows[k--] = row;
    }
    return this.rows[index];
  }
}

export const NO_ENTRIES: Entries = new EntryList(new EntryTable("", () => ({ type: "null", text: "null" })));
