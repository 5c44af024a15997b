import { type Node, type Scalar, textOf } from "../../keyed/tree/node.js";
import { canonicalNumber } from "../../keyed/tree/numbers.js";

const ESCAPED: Record<string, string> = {
  b: "\b",
  t: "\t",
  n: "\n",
  f: "\f",
  r: "\r",
  e: "\x1b",
  '"': '"',
  "\\": "\\",
};

/** The value of a string or of a key, bare or quoted. Its syntax has been checked. */
export function stringValue(source: string): string {
  const [quote] = source;
  if (quote !== '"' && quote !== "'") return source;
  const body = source.startsWith(quote.repeat(3))
    ? source.slice(3, -3).replaceAll("\r\n", "\n").replace(/^\n/, "")
    : source.slice(1, -1);
  if (quote === "'" || !body.includes("\\")) return body;
  return body.replace(/\\(?:(x..|u....|U........)|[ \t]*\n[ \t\n]*|(.))/g, (_, code?: string, sign?: string) =>
    code ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : sign ? ESCAPED[sign] : "",
  );
}

export function tomlScalar(node: Node): Scalar {
  const source = textOf(node);
  if (source[0] === '"' || source[0] === "'") return { type: "string", text: stringValue(source) };
  if (source === "true" || source === "false") return { type: "boolean", text: source };
  if (/^\d{4}-|:/.test(source)) return { type: "other", text: source.toUpperCase().replace(" ", "T") };
  const digits = source.replace(/^\+|_/g, "");
  if (/inf|nan/.test(digits)) return { type: "other", text: digits };
  // Converting millions of digits takes minutes.
  if (/^0[xob]/.test(digits))
    return digits.length > 100 ? { type: "other", text: digits } : { type: "number", text: BigInt(digits).toString() };
  const text = canonicalNumber(digits);
  // A float is another value than the integer that equals it.
  return { type: "number", text: /[.e]/i.test(digits) && !/[.e]/i.test(text) ? `${text}.0` : text };
}

export function spellKey(key: string): string {
  return /^[\w-]+$/.test(key) ? key : spellString(key);
}

export function spellString(text: string): string {
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}
