import { styleText } from "node:util";
import stringWidth from "fast-string-width";
import { jsonText, printable } from "../report/escape.js";

export const EXIT_OK = 0;
/** Conflicts or faults remain. */
export const EXIT_OPEN = 1;
export const EXIT_ERROR = 2;

export type Style = Parameters<typeof styleText>[0];

export function hasColour(): boolean {
  return process.stdout.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

export function isInteractive(): boolean {
  return process.stdin.isTTY === true && process.stdout.isTTY === true;
}

export function paint(style: Style, text: string): string {
  return hasColour() && text !== "" ? styleText(style, text, { validateStream: false }) : text;
}

export function print(...lines: string[]): void {
  printLines(lines);
}

export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join("\n")}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(jsonText(value));
}

const warned = new Set<string>();

/** Each warning once, however many files it is true of. */
export function warn(path: string, warning: string): void {
  if (warned.has(warning)) return;
  warned.add(warning);
  console.error(`steadystate: ${printable(path)}: warning: ${printable(warning)}`);
}

export function columns(): number {
  return process.stdout.columns || 80;
}

export function screenRows(): number {
  return process.stdout.rows || 24;
}

export function pad(text: string, width: number, side: "left" | "right" = "left"): string {
  const spaces = " ".repeat(Math.max(0, width - stringWidth(text)));
  return side === "left" ? text + spaces : spaces + text;
}

/** Lines up rows of cells. Numbers stand to the right. */
export function table(
  rows: readonly (readonly (string | number)[])[],
  isNumeric = (column: number): boolean => typeof rows.at(-1)?.[column] === "number",
): string[] {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((most, row) => Math.max(most, stringWidth(String(row[column]))), 0),
  );
  return rows.map((row) =>
    row
      .map((cell, column) => pad(String(cell), widths[column], isNumeric(column) ? "right" : "left"))
      .join("  ")
      .trimEnd(),
  );
}

export function indented(lines: readonly string[], depth = 1): string[] {
  return lines.map((line) => "  ".repeat(depth) + line);
}

/** One line on a terminal that says what is going on. It is drawn by hand, since the work never yields to a timer. */
export const progress = {
  show(text: string): void {
    if (process.stderr.isTTY)
      process.stderr.write(`\r\x1b[K${printable(text).slice(0, (process.stderr.columns || 80) - 1)}`);
  },
  bar(done: number, total: number, noun: string): void {
    const filled = Math.round((30 * done) / total);
    progress.show(`[${"#".repeat(filled)}${"-".repeat(30 - filled)}] ${done}/${total} ${noun}`);
  },
  clear(): void {
    progress.show("");
  },
};

/** Cuts text without colour to a width, and shows where. */
export function fitted(text: string, width: number, cut: "start" | "end" = "end"): string {
  if (stringWidth(text) <= width) return text;
  const chars = cut === "end" ? [...text.slice(0, 4 * width)] : [...text.slice(-4 * width)].reverse();
  let used = 1;
  const kept = chars.filter((char) => {
    used += stringWidth(char);
    return used <= width;
  });
  return cut === "end" ? `${kept.join("")}…` : `…${kept.reverse().join("")}`;
}

/** Breaks a line at spaces to fit a terminal, with the rest indented. In a pipe it stays one line, to be searched. */
export function wrapped(line: string, width = columns()): string[] {
  if (!process.stdout.isTTY) return [line];
  const [margin] = /^ */.exec(line) ?? [""];
  const lines: string[] = [];
  for (const word of line.slice(margin.length).split(" ")) {
    const last = lines.at(-1);
    if (last === undefined) lines.push(margin + word);
    else if (stringWidth(`${last} ${word}`) > width) lines.push(`${margin && `${margin}  `}${word}`);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines;
}
