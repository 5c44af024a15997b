import { formatJson } from "../merge/data/data.js";

const NAMED: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

function escaped(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Replaces control characters, line separators, and the marks that reorder text. */
function replaceUnsafe(text: string, by: (char: string) => string): string {
  // Not a constant: the pattern takes time to set up, and most runs of a driver never need it.
  return text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, by);
}

/** Text from a file, a path or git as one line that cannot steer a terminal. */
export function printable(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  return replaceUnsafe(text, (char) => NAMED[char] ?? escaped(char));
}

/** Indented JSON with exact numbers, safe to show in a terminal. */
export function jsonText(value: unknown): string {
  return `${replaceUnsafe(formatJson(value, "  "), (char) => (char === "\n" ? char : escaped(char)))}\n`;
}

/** One word of a shell command, whatever is in it. */
export function shellWord(text: string): string {
  return /^[\w@+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** A path for a git command that a person will paste. */
export function pathArgument(path: string): string {
  return shellPath(/^:|[*?[\\]/.test(path) ? `:(literal)${path}` : path);
}

/** A path for any other command. It cannot be taken for an option. */
export function shellPath(path: string): string {
  const literal = path.replace(/^-/, "./-");
  if (printable(literal) === literal) return shellWord(literal);
  const octal = [...Buffer.from(literal)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`);
  return `"$(printf '${octal.join("")}')"`;
}

export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/\p{Cs}$/u, "")}…` : text;
}

export function shortId(id: string): string {
  return id.slice(0, 12);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** A message among git's own. An indented line continues the one before. */
export function prefixed(line: string): string {
  return line.startsWith(" ") ? line : `steadystate: ${line}`;
}
