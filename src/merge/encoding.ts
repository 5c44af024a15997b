/** `ascii` fits both UTF-8 and legacy text. `legacy` is any 8-bit code page: its bytes pass through unchanged. */
export type Encoding = "ascii" | "utf-8" | "utf-16le" | "utf-16be" | "legacy";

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
  return { text: decodeLegacy(bytes), encoding: "legacy" };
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
  return encoding !== "legacy" || [...text].every((char) => char <= "\xff" || WINDOWS_1252.includes(char));
}

export function encode(text: string, encoding: Encoding = "utf-8"): Uint8Array {
  if (encoding === "ascii" || encoding === "utf-8") return new TextEncoder().encode(text);
  if (encoding === "legacy") {
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      bytes[i] = unit <= 0xff ? unit : 0x80 + WINDOWS_1252.indexOf(text[i]);
    }
    return bytes;
  }
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), encoding === "utf-16le");
  return new Uint8Array(view.buffer);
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
