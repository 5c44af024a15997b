/** No character of an 8-bit code page counts as whitespace: it may be half of a letter. */
const TOKEN = /[^ \t\r\n\f\v\u2000-\u200a\u3000]+/g;
const TERM = /[A-Za-z0-9]+|[\u0080-\uffff]/g;

/** A text as its runs of non-whitespace, with one more gap of whitespace than it has words. */
export class Words {
  readonly text: string;
  readonly words: string[] = [];
  private readonly starts: number[] = [];

  constructor(text: string) {
    this.text = text;
    for (const match of text.matchAll(TOKEN)) {
      this.words.push(match[0]);
      this.starts.push(match.index);
    }
  }

  /** Where word `index` starts; for the index after the last word, where the text ends. */
  startOf(index: number): number {
    return this.starts[index] ?? this.text.length;
  }

  /** The whitespace before word `index`. */
  gap(index: number): string {
    return this.text.slice(this.endOf(index - 1), this.startOf(index));
  }

  /** Words [start, end) with the whitespace between them. */
  phrase(start: number, end: number): string {
    return start < end ? this.text.slice(this.startOf(start), this.endOf(end - 1)) : "";
  }

  private endOf(index: number): number {
    return index < 0 ? 0 : this.starts[index] + this.words[index].length;
  }
}

/** Runs of ASCII letters and digits, and each other character that is not ASCII: what likeness is judged by. */
export function termsOf(text: string): string[] {
  return text.match(TERM) ?? [];
}

/** Whether the text has more in it than whitespace, bullets, rules and other punctuation. */
export function hasWords(text: string): boolean {
  return /[A-Za-z0-9\u00c0-\u1fff\u2c00-\ud7ff\uf900-\uffef]/.test(text);
}
