import { indexesIn } from "../../diff/comparison.js";
import type { Span } from "../../diff/regions.js";
import { countRepeats, duplicateKey } from "../../keyed/tree/duplicates.js";
import type { Entries, Entry, Node } from "../../keyed/tree/node.js";

// The columns of a row.
const VALUE_START = 0;
const VALUE_END = 1;
const END = 2;
const KEY_HASH = 3;
const WIDTH = 4;

/** A row of numbers for each entry. All else about it is read from the text again when it is asked for. */
export class Bounds {
  cells = new Int32Array(4 * WIDTH);
  length = 0;

  add(valueStart: number, valueEnd: number, end: number, keyHash: number): void {
    const at = this.length++ * WIDTH;
    if (at === this.cells.length) {
      const old = this.cells;
      this.cells = new Int32Array(at * 4);
      this.cells.set(old);
    }
    this.cells[at + VALUE_START] = valueStart;
    this.cells[at + VALUE_END] = valueEnd;
    this.cells[at + END] = end;
    this.cells[at + KEY_HASH] = keyHash;
  }
}

/** What the entries need of their reader. */
interface Scanner {
  readonly text: string;
  readonly at: number;
  pastTrivia(from: number): number;
  readKey(): string;
  valueAt(start: number, end: number): Node;
}

/** The entries of a collection in brackets. They are the rows that `bounds` gains until `close` is called. */
export class BracketEntries implements Entries {
  length = 0;
  readonly hasKeys: boolean;
  readonly scanner: Scanner;
  private readonly bounds: Bounds;
  private readonly firstRow: number;
  /** Where the first entry starts. */
  private readonly start: number;
  private repeats: Map<number, number> | undefined;
  /** By index, the values that were opened. */
  private values: Map<number, Node> | undefined;

  constructor(scanner: Scanner, bounds: Bounds, start: number, hasKeys: boolean) {
    this.scanner = scanner;
    this.bounds = bounds;
    this.firstRow = bounds.length;
    this.start = start;
    this.hasKeys = hasKeys;
  }

  add(valueStart: number, valueEnd: number, end: number, keyHash: number): void {
    this.bounds.add(valueStart, valueEnd, end, keyHash);
    this.length++;
  }

  /** Adds entries [from, to) of another text, which has them `shift` characters earlier. */
  addLike(other: BracketEntries, [from, to]: Span, shift: number): void {
    const { cells } = other.bounds;
    for (let at = (other.firstRow + from) * WIDTH; at < (other.firstRow + to) * WIDTH; at += WIDTH) {
      this.add(
        cells[at + VALUE_START] + shift,
        cells[at + VALUE_END] + shift,
        cells[at + END] + shift,
        cells[at + KEY_HASH],
      );
    }
  }

  keep(index: number, value: Node): void {
    this.values = (this.values ?? new Map()).set(index, value);
  }

  close(): void {
    if (this.hasKeys) this.repeats = countRepeats(this);
  }

  get hasDuplicates(): boolean {
    return this.repeats !== undefined;
  }

  at(index: number): Entry {
    const { scanner } = this;
    const start = this.startOf(index);
    let value = this.values?.get(index);
    if (!value) {
      value = scanner.valueAt(this.cell(index, VALUE_START), this.cell(index, VALUE_END));
      if (value.kind !== "scalar") this.keep(index, value);
    }
    const headStart = this.hasKeys ? scanner.pastTrivia(start) : value.start;
    const key = this.key(index);
    const headEnd = this.hasKeys ? scanner.at : headStart;
    const next = scanner.pastTrivia(value.end);
    const commaEnd = scanner.text[next] === "," ? next + 1 : -1;
    return { key, start, headStart, headEnd, value, commaEnd, end: this.cell(index, END) };
  }

  all(): Entry[] {
    return indexesIn(0, this.length).map((index) => this.at(index));
  }

  key(index: number): string {
    if (!this.hasKeys) return "";
    this.scanner.pastTrivia(this.startOf(index));
    return duplicateKey(this.scanner.readKey(), this.repeats?.get(index));
  }

  keyHash(index: number): number {
    return this.cell(index, KEY_HASH);
  }

  text(first: number, last = first): string {
    return this.scanner.text.slice(this.startOf(first), this.cell(last, END));
  }

  valueText(index: number): string {
    return this.scanner.text.slice(this.cell(index, VALUE_START), this.cell(index, VALUE_END));
  }

  startOf(index: number): number {
    return index === 0 ? this.start : this.cell(index - 1, END);
  }

  private cell(index: number, column: number): number {
    return this.bounds.cells[(this.firstRow + index) * WIDTH + column];
  }
}
