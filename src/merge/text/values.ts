import { indexesIn } from "../diff/comparison.js";
import { splitLines } from "../diff/lines.js";
import { mapVersions, otherSide, SIDES, type Versions } from "../model/sides.js";
import { INLINE_CODE } from "./markup.js";
import { NUMERALS } from "./scripts.js";
import { hasWords, Words } from "./tokens.js";

// A joined word looks wrong and gets mended. A joined value looks right: 20 and 30 days make 2030 days.

/** Letters with apostrophes, between the brackets, quotes and punctuation of a sentence. */
const PLAIN_WORD =
  /^[("'\u00a1\u00ab\u00bf\u2018\u201c\u201e]*(?:[A-Za-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u1fff\u200c-\u200d\u2c00-\ud7ff\ud840-\ud8bf\udc00-\udfff\uf900-\uffef'\u2019]*|[\u2013\u2014])[.,;:!?)"\u00bb\u201d\u2026]*$/;
/** What is all letters and still no word: a camelCase name, a hash, a number in another script. */
const VALUE_OF_LETTERS = new RegExp(
  `[a-z][A-Z]|^[a-f]{8,}$|[${NUMERALS}\\u0660-\\u0669\\u06f0-\\u06f9\\u0966-\\u096f\\u09e6-\\u09ef]`,
);

const MONTH =
  "(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:t|tember)?|Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)";
/** Within a line, what is exact even where it is made of plain words. */
const EXACT_SPAN = new RegExp(
  [
    String.raw`\]\([^()\n]*\)|\]\[[^[\]\n]*\]|\[\[[^[\]\n]*\]\]|\[.\]`,
    String.raw`<[^<>\n]*>|\{[^{}\n]*\}|\$[^\s$](?:[^$\n]*[^\s$])?\$|://[^\s\u3001\u3002\uff0c]+`,
    String.raw`\\\([^\n]{1,500}?\\\)|(?<=\.\. )[\w:-]+::`,
    String.raw`\d(?:st|nd|rd|th|\.)? (?:of )?${MONTH}\b|\b${MONTH}\.? \d`,
  ].join("|"),
  "g",
);
const FENCE = /^[\s>]*(?:```[^`]*$|~~~+ ?\w*\s*$|(?:\$\$|\\[[\]])\s*$)/;
/** An assignment, a call or a brace: no sentence. */
const STATEMENT = /\s[:+-]?=\s|^\s*[\w.-]+=|(?:[{}]|\);)\s*$|^\s*(?:\$|>>>) /;
/** A field and its value, the type of a notice, or an import: no sentence either. */
const FIELD =
  /^\s*(?:[-*+] )?(?:\w[\w -]{0,40}:: |[*_]*\w[\w-]{0,40}[*_]*:[*_]* +[\w-]+\s*$|:[\w -]{1,40}: )|^\s*(?:!!!|\?\?\?\+?|:::+) |^import .* from ["']/;
const INDENTED = /^(?: {4}|\t)\s*(?![-*+] |\d+[.)] )\S/;

const MAX_JOINED = 60;

/** In a mask, stands for each character that is exact. */
export const EXACT = "\0";

/** What a caller knows of a text: that all of it is code, or that its indentation does not make it so. */
export type Content = "code" | "prose";

/** The lines of a text, with code, addresses and dates overwritten by `EXACT`. */
export function maskExact(lines: readonly string[], content?: Content): string[] {
  const hidden = (text: string): string => text.replace(/[^\n]/g, EXACT);
  let isFenced = false;
  const blocks = lines.map((line) => {
    const isFence = FENCE.test(line);
    if (isFence) isFenced = !isFenced;
    return content === "code" || isFence || isFenced || (!content && INDENTED.test(line)) ? hidden(line) : line;
  });
  const spans = blocks.join("").replace(INLINE_CODE, hidden).replace(EXACT_SPAN, hidden);
  const isOneWord = lines.length === 1 && /^[A-Za-z]+\r?\n$/.test(spans);
  return splitLines(spans).map((line) => (isOneWord || STATEMENT.test(line) || FIELD.test(line) ? hidden(line) : line));
}

/** Whether all that only one of two texts has is the plain words of a sentence. */
export function differInWordsOnly(a: string, b: string): boolean {
  const [first, second] = [a, b].map((text) => new Set(new Words(text).list()));
  const isPlain = (word: string): boolean => PLAIN_WORD.test(word) && !VALUE_OF_LETTERS.test(word);
  return [...first, ...second].every((word) => (first.has(word) && second.has(word)) || isPlain(word));
}

/**
 * Whether a word that one side took out is still there as a part of the other's. That is how a rebase or revert finds
 * a word that an earlier merge joined, and keeping it would bring back a draft.
 */
export function revivesWord(versions: Versions<string>): boolean {
  const words = mapVersions(versions, (text) => new Set(new Words(text).list()));
  // Among many words, one letter more is only an ending.
  const least = words.base.size === 1 ? 1 : 2;
  const isPart = (part: string): boolean => part.length >= least && hasWords(part) && PLAIN_WORD.test(part);
  const isGone = (word: string): boolean => words.base.has(word) && !words.local.has(word) && !words.remote.has(word);
  return SIDES.some((side) => {
    return [...words[side]].some((word) => {
      if (words.base.has(word) || words[otherSide(side)].has(word) || word.length > MAX_JOINED) return false;
      const halves = indexesIn(1, word.length).map((at) => [word.slice(0, at), word.slice(at)]);
      return halves.some((parts) => parts.some(isGone) && parts.every(isPart));
    });
  });
}
