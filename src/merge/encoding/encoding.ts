import { SteadystateError } from "../model/errors.js";
import { CODE_PAGES, type CodePage, decodeIn, encodeIn, isCodePage, looksLike } from "./code-pages.js";

/** `ascii` fits all but UTF-16. `legacy` is any code page that could not be told: it is read as Windows-1252. */
export type Encoding = "ascii" | "utf-8" | "utf-16le" | "utf-16be" | "legacy" | CodePage;

/** A BOM stays in the text, as U+FEFF. */
export interface Decoded {
  text: string;
  encoding: Encoding;
}

/** Bytes 0x80 to 0x9F as in Windows-1252, with private-use characters in its five holes. */
const WINDOWS_1252 = "€\uF781‚ƒ„…†‡ˆ‰Š‹Œ\uF78DŽ\uF78F\uF790‘’“”•–—˜™š›œ\uF79DžŸ";
const LFS_POINTER = /^version https:\/\/(?:git-lfs|hawser)\.github\.com\/spec\/v1\r?\n/;
const TEXT_CONTROLS = [0x09, 0x0a, 0x0b, 0x0c, 0x0d, 0x1a, 0x1b];

/** Gives undefined for binary content and for Git LFS pointers. `encode` restores the bytes exactly. */
export function decode(bytes: Uint8Array): Decoded | undefined {
  const mark = bytes.length % 2 === 0 ? (bytes[0] << 8) | bytes[1] : 0;
  if (mark === 0xfffe || mark === 0xfeff) {
    const encoding = mark === 0xfffe ? "utf-16le" : "utf-16be";
    const text = decodeStrictly(bytes, encoding);
    return text === undefined || text.includes("\0") ? undefined : { text, encoding };
  }
  if (bytes.includes(0)) return undefined;
  const text = decodeStrictly(bytes, "utf-8");
  if (text !== undefined) {
    return LFS_POINTER.test(text) ? undefined : { text, encoding: text.length === bytes.length ? "ascii" : "utf-8" };
  }
  if (bytes.some((byte) => byte < 0x20 && !TEXT_CONTROLS.includes(byte))) return undefined;
  for (const page of Object.keys(CODE_PAGES).filter(isCodePage)) {
    const text = decodeIn(bytes, page);
    if (text !== undefined && looksLike(text, page) && restores(text, page, bytes)) return { text, encoding: page };
  }
  return { text: decodeLegacy(bytes), encoding: "legacy" };
}

/**
 * Decodes the versions of one file. One of them may be too short to show its code page, so those that are not Unicode
 * share the first one that fits them all. Only versions that clearly are in different ones keep their own.
 */
export function decodeTogether(files: readonly Uint8Array[]): (Decoded | undefined)[] {
  const decoded = files.map(decode);
  const found = decoded.flatMap((each) => (each && isEightBit(each.encoding) ? each.encoding : []));
  if (new Set(found).size < 2) return decoded;
  const allIn = (read: (bytes: Uint8Array) => Decoded | undefined): (Decoded | undefined)[] =>
    decoded.map((each, index) => (each && isEightBit(each.encoding) ? read(files[index]) : each));
  for (const page of found.filter(isCodePage)) {
    const alike = allIn((bytes) => {
      const text = decodeIn(bytes, page);
      return text !== undefined && restores(text, page, bytes) ? { text, encoding: page } : undefined;
    });
    if (alike.every((each, index) => each || !decoded[index])) return alike;
  }
  return found.includes("legacy") ? allIn((bytes) => ({ text: decodeLegacy(bytes), encoding: "legacy" })) : decoded;
}

/** Whether an encoding is a code page, known or not. */
export function isEightBit(encoding: Encoding): boolean {
  return encoding === "legacy" || isCodePage(encoding);
}

/** As messages call it. */
export function encodingName(encoding: Encoding): string {
  if (isCodePage(encoding)) return CODE_PAGES[encoding].name;
  return encoding === "legacy" ? "an 8-bit code page" : encoding.toUpperCase();
}

/** A code page can have two codes for one character. */
function restores(text: string, page: CodePage, bytes: Uint8Array): boolean {
  const encoded = encodeIn(text, page);
  return encoded !== undefined && sameBytes(encoded, bytes);
}

/** The text of a file; empty if it is binary. */
export function textIn(bytes: Uint8Array): string {
  return decode(bytes)?.text ?? "";
}

function decodeStrictly(bytes: Uint8Array, encoding: Encoding): string | undefined {
  // The lenient decoder is much the faster, and shows by U+FFFD where it may have met an invalid byte.
  const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  return !text.includes("\uFFFD") || sameBytes(encode(text, encoding), bytes) ? text : undefined;
}

export function decodeLegacy(bytes: Uint8Array): string {
  const units = new Uint16Array(bytes);
  for (let i = 0; i < units.length; i++) {
    if (units[i] >= 0x80 && units[i] < 0xa0) units[i] = WINDOWS_1252.charCodeAt(units[i] - 0x80);
  }
  return new TextDecoder("utf-16le").decode(units);
}

export function canEncode(text: string, encoding: Encoding): boolean {
  return !isEightBit(encoding) || toEightBit(text, encoding) !== undefined;
}

/** Throws `E_INPUT` for a character that the encoding lacks. */
export function encode(text: string, encoding: Encoding = "utf-8"): Uint8Array {
  if (encoding === "ascii" || encoding === "utf-8") return new TextEncoder().encode(text);
  if (isEightBit(encoding)) {
    const bytes = toEightBit(text, encoding);
    if (bytes) return bytes;
    throw new SteadystateError("E_INPUT", `the file is in ${encodingName(encoding)}, which cannot hold that text`);
  }
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), encoding === "utf-16le");
  return new Uint8Array(view.buffer);
}

function toEightBit(text: string, encoding: Encoding): Uint8Array | undefined {
  if (isCodePage(encoding)) return encodeIn(text, encoding);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit > 0xff && !WINDOWS_1252.includes(text[i])) return undefined;
    bytes[i] = unit <= 0xff ? unit : 0x80 + WINDOWS_1252.indexOf(text[i]);
  }
  return bytes;
}

/** The encoding that holds both without changing a byte of either, if there is one. */
export function commonEncoding(a: Encoding, b: Encoding): Encoding | undefined {
  if (a === b) return a;
  if (a.startsWith("utf-16") || b.startsWith("utf-16")) return undefined;
  return a === "ascii" ? b : b === "ascii" ? a : undefined;
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
