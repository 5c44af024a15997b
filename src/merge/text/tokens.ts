const TERM = /[A-Za-z0-9]+|[\u0080-\uffff]/g;

/** No character of an 8-bit code page counts as whitespace: it may be half of a letter. */
function isSpace(code: number): boolean {
  if (code <= 0x20) return code === 0x20 || (code >= 0x09 && code <= 0x0d);
  return (code >= 0x2000 && code <= 0x200a) || code === 0x3000;
}

/** A text as its runs of non-whitespace, with one more gap of whitespace than it has words. */
export class Words {
  readonly text: string;
  readonly words: string[] = [];
  private readonly starts: number[] = [];

  constructor(text: string) {
    this.text = text;
    for (let at = 0; at < text.length; at++) {
      if (isSpace(text.charCodeAt(at))) continue;
      const start = at;
      while (at < text.length && !isSpace(text.charCodeAt(at))) at++;
      this.words.push(text.slice(start, at));
      this.starts.push(start);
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
