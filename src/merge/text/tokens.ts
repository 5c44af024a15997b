const TERM = /[A-Za-z0-9]+|[\u0080-\uffff]/g;

/** No character of an 8-bit code page counts as whitespace: it may be half of a letter. */
function isSpace(code: number): boolean {
  if (code <= 0x20) return code === 0x20 || (code >= 0x09 && code <= 0x0d);
  return (code >= 0x2000 && code <= 0x200a) || code === 0x3000;
}

/** A text as its runs of non-whitespace, with one more gap of whitespace than it has words. */
export class Words {
  readonly text: string;
  length = 0;
  /** The start and the end of each word in turn. */
  private readonly bounds: Int32Array;

  constructor(text: string) {
    this.text = text;
    // No text has more words than this, and memory that is never written costs nothing.
    this.bounds = new Int32Array(text.length + 1);
    for (let at = 0; at < text.length; at++) {
      if (isSpace(text.charCodeAt(at))) continue;
      this.bounds[2 * this.length] = at;
      while (at < text.length && !isSpace(text.charCodeAt(at))) at++;
      this.bounds[2 * this.length++ + 1] = at;
    }
  }

  at(index: number): string {
    return this.phrase(index, index + 1);
  }

  list(start = 0, end = this.length): string[] {
    return Array.from({ length: end - start }, (_, k) => this.at(start + k));
  }

  /** The whitespace before word `index`. */
  gap(index: number): string {
    return this.text.slice(this.endOf(index - 1), this.startOf(index));
  }

  /** Words [start, end) with the whitespace between them. */
  phrase(start: number, end: number): string {
    return start < end ? this.text.slice(this.startOf(start), this.endOf(end - 1)) : "";
  }

  /** For the index after the last word, where the text ends. */
  private startOf(index: number): number {
    return index < this.length ? this.bounds[2 * index] : this.text.length;
  }

  private endOf(index: number): number {
    return index < 0 ? 0 : this.bounds[2 * index + 1];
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
