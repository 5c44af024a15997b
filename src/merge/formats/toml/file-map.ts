import type { Span } from "../../diff/regions.js";
import type { Entry, Node } from "../../keyed/tree/node.js";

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

  /** `range` is that of the spelling's text, for a statement. One call serves a run of pairs without dots. */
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
    const index = this.indexAt(at);
    return index < 0 ? 0 : this.starts[index] + (this.forms[index] === "pair" ? at - this.heads[index] : 0);
  }

  /** Of an entry that is not inside brackets. */
  spellingOf({ start, headStart, value }: Entry): Spelling {
    const index = this.indexAt(headStart);
    const offset = this.offsetOf(headStart);
    return {
      form: this.forms[index],
      text: this.text.slice(this.starts[index], this.ends[index]),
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
