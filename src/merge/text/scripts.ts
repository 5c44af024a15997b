// What splits text into tokens. The ranges are written out, so that no result depends on a machine's Unicode data.

const CLOSING = '.,;:!?)"';
const WIDE_CLOSING = "\u2026\u2019\u201d\u00bb\u060c\u061b\u061f\u0964";

/** Scripts that are written without spaces, with their punctuation: Thai, Lao, Myanmar, Khmer, Chinese, Japanese. */
const UNSPACED: readonly (readonly [number, number])[] = [
  [0x0e00, 0x0eff],
  [0x1000, 0x109f],
  [0x1780, 0x17ff],
  [0x3001, 0x312f],
  [0x31f0, 0x31ff],
  [0x3400, 0x9fff],
  [0xd840, 0xd8bf],
  [0xf900, 0xfaff],
  [0xff01, 0xff9f],
];

/** Digits and numerals of those scripts, as the inside of a character class. */
export const NUMERALS =
  "\\u0e50-\\u0e59\\u0ed0-\\u0ed9\\u1040-\\u1049\\u17e0-\\u17e9\\uff10-\\uff19\\u3007\\u96f6\\u4e00\\u4e8c\\u4e24\\u5169\\u4e09\\u56db" +
  "\\u4e94\\u516d\\u4e03\\u516b\\u4e5d\\u5341\\u767e\\u5343\\u4e07\\u842c\\u4ebf\\u5104";
const MARKS =
  "\\u0e31\\u0e33-\\u0e3a\\u0e47-\\u0e4e\\u0eb1\\u0eb3-\\u0ebc\\u0ec8-\\u0ecd\\u102b-\\u103e\\u17b4-\\u17d3\\u3099\\u309a\\ufe00-\\ufe0f";

/** A number, a run of katakana or of wide letters, or one character with the marks that belong to it. */
const UNSPACED_TOKEN = new RegExp(
  `[${NUMERALS}]+|[\\u30a1-\\u30fa\\u30fc\\uff66-\\uff9f]+|[\\uff21-\\uff3a\\uff41-\\uff5a]+|[^][\\udc00-\\udfff]?[${MARKS}]*`,
  "y",
);

export function isUnspaced(code: number): boolean {
  return code >= 0x0e00 && UNSPACED.some(([first, last]) => code >= first && code <= last);
}

export function hasUnspaced(text: string): boolean {
  for (let at = 0; at < text.length; at++) if (isUnspaced(text.charCodeAt(at))) return true;
  return false;
}

/** Whether the character before `at` is of a script without spaces. */
export function followsUnspaced(text: string, at: number): boolean {
  const code = text.charCodeAt(at - 1);
  return isUnspaced(code >= 0xdc00 && code <= 0xdfff ? text.charCodeAt(at - 2) : code);
}

export function endOfUnspacedToken(text: string, at: number): number {
  UNSPACED_TOKEN.lastIndex = at;
  UNSPACED_TOKEN.test(text);
  return UNSPACED_TOKEN.lastIndex;
}

/** In an 8-bit code page, a byte that follows one above ASCII may be the second half of a letter. */
function mayBeHalf(text: string, at: number, isEightBit: boolean): boolean {
  return isEightBit && text.charCodeAt(at - 1) > 0x7f;
}

export function isSpaceAt(text: string, at: number, isEightBit: boolean): boolean {
  const code = text.charCodeAt(at);
  if (code < 0xa0) return code === 0x20 || (code >= 0x09 && code <= 0x0d);
  if (code !== 0xa0 && code !== 0x202f) return (code >= 0x2000 && code <= 0x200a) || code === 0x3000;
  // Between digits a no-break space groups the thousands of one number.
  return !/^\d.\d$/s.test(text.slice(at - 1, at + 2)) && !mayBeHalf(text, at, isEightBit);
}

export function isClosingAt(text: string, at: number, isEightBit: boolean): boolean {
  return CLOSING.includes(text[at]) || (WIDE_CLOSING.includes(text[at]) && !mayBeHalf(text, at, isEightBit));
}
