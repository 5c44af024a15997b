import { type Node, runLength } from "../../keyed/tree/node.js";
import { BracketEntries } from "./entries.js";

/** How far an entry is looked for, in characters for each entry that was not found. */
const SEARCH_WINDOW = 2 ** 10;
/** A value of this length is worth reading along a precedent of its own. */
const LARGE = 2 ** 16;

/**
 * Another version of a large collection, which was read before. Most entries have the same text in both, and comparing
 * text is many times faster than reading it.
 */
export class Precedent {
  private readonly entries: BracketEntries;
  /** The entry that is expected next. */
  private next = 0;
  /** How many entries in a row had no counterpart. */
  private misses = 0;

  constructor(entries: BracketEntries) {
    this.entries = entries;
  }

  static of(node: Node | undefined, kind: Node["kind"]): Precedent | undefined {
    const entries = node?.kind === kind && node.end - node.start >= LARGE ? node.entries : undefined;
    return entries instanceof BracketEntries ? new Precedent(entries) : undefined;
  }

  /** Adds to `into` the entries that come next in its text, as far as they are known from here. */
  copyTo(into: BracketEntries): void {
    const { entries, next } = this;
    const { text } = into.scanner;
    const shift = into.startOf(into.length) - entries.startOf(Math.min(next, entries.length));
    const count = runLength(entries.length - next, (first, last) => {
      const [known, at] = [entries.text(next + first, next + last), entries.startOf(next + first) + shift];
      return text.slice(at, at + known.length) === known;
    });
    if (count === 0) return;
    // Where the last of them ends depends on what follows it, so that one is left to be read.
    into.addLike(entries, [next, next + count - 1], shift);
    this.next += count - 1;
    this.misses = 0;
  }

  /** The value that the expected entry has here, if it has this key. */
  valueWith(keyHash: number): Node | undefined {
    const { entries, next } = this;
    const isLarge =
      next < entries.length && entries.keyHash(next) === keyHash && entries.valueText(next).length >= LARGE;
    return isLarge ? entries.at(next).value : undefined;
  }

  /** Moves past the counterpart of the entry that was read last. After additions or deletions it is searched for. */
  follow(read: BracketEntries): void {
    const { entries } = this;
    const last = read.length - 1;
    const expected = this.next++;
    if (read.hasKeys && expected < entries.length && entries.keyHash(expected) === read.keyHash(last)) return;
    // Searching costs more than reading, so it is tried ever more rarely while it finds nothing.
    if (++this.misses < 4 || (this.misses & (this.misses - 1)) !== 0) return;
    const first = Math.min(Math.max(0, this.next - this.misses), entries.length);
    const from = entries.startOf(first);
    const found = entries.scanner.text.slice(from, from + SEARCH_WINDOW * this.misses).indexOf(read.text(last));
    if (found < 0) return;
    this.next = first;
    while (this.next < entries.length && entries.startOf(this.next) <= from + found) this.next++;
  }
}
