import { indexesIn } from "../diff/comparison.js";
import { endOfUnspacedToken, followsUnspaced, isClosingAt, isSpaceAt, isUnspaced } from "./scripts.js";

const UNSPACED_CLOSING = "\u3001\u3002\uff01\uff0c\uff1a\uff1b\uff1f";
const TERM = /[A-Za-z0-9]+|[\u0080-\uffff]/g;

/**
 * A text as its words, with one more gap than it has words. A word's closing punctuation counts as a word, and so does
 * each character of a script without spaces, so a gap can be empty.
 */
export class Words {
  readonly text: string;
  length = 0;
  /** The start and the end of each word in turn. */
  private readonly bounds: Int32Array;

  constructor(text: string, isEightBit = false) {
    this.text = text;
    // No text has more words than this, and memory that is never written costs nothing.
    this.bounds = new Int32Array(2 * text.length);
    const add = (start: number, end: number): void => {
      if (start === end) return;
      this.bounds[2 * this.length] = start;
      this.bounds[2 * this.length++ + 1] = end;
    };
    for (let at = 0; at < text.length; ) {
      const start = at;
      if (isSpaceAt(text, at, isEightBit)) at++;
      else if (isUnspaced(text.charCodeAt(at))) {
        at = endOfUnspacedToken(text, at);
        add(start, at);
      } else {
        while (at < text.length && !isSpaceAt(text, at, isEightBit) && !isUnspaced(text.charCodeAt(at))) at++;
        let closing = at;
        while (closing > start && isClosingAt(text, closing - 1, isEightBit)) closing--;
        add(start, closing);
        add(closing, at);
      }
    }
  }

  at(index: number): string {
    return this.phrase(index, index + 1);
  }

  list(start = 0, end = this.length): string[] {
    return indexesIn(start, end).map((index) => this.at(index));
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
  startOf(index: number): number {
    return index < this.length ? this.bounds[2 * index] : this.text.length;
  }

  endOf(index: number): number {
    return index < 0 ? 0 : this.bounds[2 * index + 1];
  }
}

/** Whether two phrases stay two when nothing is put between them. */
export function canTouch(before: string, after: string): boolean {
  return followsUnspaced(before, before.length) || isUnspaced(after.charCodeAt(0)) || opensWithPunctuation(after);
}

/** Whether a space between two phrases would be out of place, since their script has none. */
export function meetUnspaced(before: string, after: string): boolean {
  return followsUnspaced(before, before.length) && isUnspaced(after.charCodeAt(0));
}

/** Whether two phrases become one word when nothing is put between them. */
export function wouldFuse(before: string, after: string): boolean {
  return /^[\w\u00c0-\u0dff]{2}$/.test(before.slice(-1) + after.charAt(0));
}

export function opensWithPunctuation(phrase: string): boolean {
  let end = 0;
  while (end < phrase.length && isClosingAt(phrase, end, false)) end++;
  return end > 0 && (end === phrase.length || isSpaceAt(phrase, end, false) || isUnspaced(phrase.charCodeAt(end)));
}

export function isPunctuation(text: string): boolean {
  return text !== "" && [...text].every((char) => isClosingAt(char, 0, false) || UNSPACED_CLOSING.includes(char));
}

/** Sentences and passages of fewer terms recur by template or by chance. */
export const MIN_SENTENCE_TERMS = 4;
export const MIN_PASSAGE_TERMS = 12;

/** Runs of ASCII letters and digits, and each other character that is not ASCII: what likeness is judged by. */
export function termsOf(text: string): string[] {
  return text.match(TERM) ?? [];
}

/** Whether the text has more in it than whitespace, bullets, rules and other punctuation. */
export function hasWords(text: string): boolean {
  return /[A-Za-z0-9\u00c0-\u1fff\u2c00-\ud7ff\uf900-\uffef]/.test(text);
}
