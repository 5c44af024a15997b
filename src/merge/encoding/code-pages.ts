// The code pages that can be told from a file's bytes. A wrong guess could split a word, so each is taken only where
// its commonest characters make up a good share of what is not ASCII.

export type CodePage = "shift_jis" | "euc-jp" | "gbk" | "windows-1251";

const KANA = /[ぁ-んァ-ヶ]/g;

export const CODE_PAGES: Record<CodePage, { name: string; common: RegExp; share: number }> = {
  shift_jis: { name: "Shift-JIS", common: KANA, share: 0.2 },
  "euc-jp": { name: "EUC-JP", common: KANA, share: 0.2 },
  gbk: { name: "GBK", common: /[的一是不了在有人这中为上个我他们到说时要就也你对会和以用，。、]/g, share: 0.1 },
  // Only within a word, since the same bytes are à, è and ò in Western text.
  "windows-1251": { name: "Windows-1251", common: /(?<=[А-я])[оеаинтсрл]|[оеаинтсрл](?=[а-я]{2})/g, share: 0.4 },
};

/** Enough of a file to tell its code page by. */
const SAMPLE = 2 ** 16;

export function isCodePage(encoding: string): encoding is CodePage {
  return Object.hasOwn(CODE_PAGES, encoding);
}

export function looksLike(text: string, page: CodePage): boolean {
  const start = text.search(/[^\0-\x7f]/);
  const sample = text.slice(start, start + SAMPLE);
  const count = (pattern: RegExp): number => sample.match(pattern)?.length ?? 0;
  const common = count(CODE_PAGES[page].common);
  return common >= 2 && common >= CODE_PAGES[page].share * count(/[^\0-\x7f]/g);
}

/** Undefined if the bytes are not valid in that code page, or this runtime does not know it. */
export function decodeIn(bytes: Uint8Array, page: CodePage): string | undefined {
  try {
    return new TextDecoder(page, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Undefined if the code page lacks one of the characters. */
export function encodeIn(text: string, page: CodePage): Uint8Array | undefined {
  const codes = codesOf(page);
  const bytes = new Uint8Array(text.length * 2);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at) < 0x80 ? text.charCodeAt(at) : codes.get(text[at]);
    if (code === undefined) return undefined;
    if (code > 0xff) bytes[length++] = code >> 8;
    bytes[length++] = code & 0xff;
  }
  return bytes.subarray(0, length);
}

const tables = new Map<CodePage, Map<string, number>>();

/** Runtimes can only decode these code pages, so the way back comes from decoding every code of one or two bytes. */
function codesOf(page: CodePage): Map<string, number> {
  let codes = tables.get(page);
  if (codes) return codes;
  codes = new Map();
  const decoder = new TextDecoder(page);
  for (let first = 0x80; first <= 0xff; first++) {
    const alone = decoder.decode(Uint8Array.of(first));
    if (alone !== "\uFFFD") codes.set(alone, first);
    for (let second = 0x40; alone === "\uFFFD" && second < 0xff; second++) {
      const character = decoder.decode(Uint8Array.of(first, second));
      if (character.length === 1 && !codes.has(character)) codes.set(character, (first << 8) | second);
    }
  }
  codes.delete("\uFFFD");
  tables.set(page, codes);
  return codes;
}
