/** Most numbers are spelt canonically already. */
const PLAIN = /^-?[1-9]\d{0,19}(?:\.\d{0,19}[1-9])?$/;
const DECIMAL = /^([-+]?)(\d*)\.?(\d*)(?:[eE]([-+]?\d+))?$/;

/** One spelling for each decimal number, in JSON syntax and without rounding. */
export function canonicalNumber(spelling: string): string {
  if (PLAIN.test(spelling)) return spelling;
  const [, sign = "", whole = "", fraction = "", exponent = "0"] = DECIMAL.exec(spelling) ?? [];
  const padded = (whole + fraction).replace(/^0+/, "");
  let length = padded.length;
  while (padded[length - 1] === "0") length--;
  if (length === 0) return "0";
  // Arithmetic on an exponent of millions of digits takes minutes.
  if (exponent.length > 100) return spelling;
  const digits = padded.slice(0, length);
  const scale = BigInt(exponent) + BigInt(padded.length - length - fraction.length);
  const minus = sign === "-" ? "-" : "";
  if (scale > 30n || scale < -30n) return `${minus}${digits}e${scale}`;
  if (scale >= 0n) return minus + digits + "0".repeat(Number(scale));
  const full = digits.padStart(1 - Number(scale), "0");
  return `${minus}${full.slice(0, Number(scale))}.${full.slice(Number(scale))}`;
}

/** A number from a file that a JavaScript number would round. */
export class ExactNumber {
  /** In JSON syntax. */
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

export function numberValue(canonical: string): number | ExactNumber {
  const value = Number(canonical);
  return Number.isFinite(value) && canonicalNumber(String(value)) === canonicalNumber(canonical)
    ? value
    : new ExactNumber(canonical);
}

/** As `JSON.stringify`, but an `ExactNumber` is written as a number. */
export function formatJson(value: unknown, indent = "", margin = ""): string {
  if (value instanceof ExactNumber) return value.text;
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  const inner = margin + indent;
  const members = Array.isArray(value)
    ? value.map((item) => formatJson(item, indent, inner))
    : Object.entries(value)
        .filter(([, item]) => item !== undefined)
        .map(([key, item]) => `${JSON.stringify(key)}: ${formatJson(item, indent, inner)}`);
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  if (indent === "" || members.length === 0) return open + members.join(", ") + close;
  return `${open}\n${inner}${members.join(`,\n${inner}`)}\n${margin}${close}`;
}
