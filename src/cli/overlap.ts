import { trimmed } from "../merge/diff/comparison.js";
import type { Overlap } from "../merge/model/result.js";
import { VERSIONS } from "../merge/model/sides.js";
import { printable } from "../report/escape.js";
import { columns, fitted, indented, table } from "./terminal.js";

/** The three versions of an overlap and the text that they became, each on a line, from where they begin to differ. */
export function overlapVersions(overlap: Overlap, depth: number): string[] {
  const rows = VERSIONS.map((version): [string, string] => [version, overlap[version].trim()]);
  if (overlap.merged !== undefined) rows.push(["became", overlap.merged.trim()]);
  const width = columns() - 2 * depth - "remote  ".length;
  const shared = Math.min(...rows.map(([, text]) => trimmed(rows[0][1], text).start));
  const from = rows.some(([, text]) => text.length > width) ? Math.max(0, shared - 20) : 0;
  const shown = (text: string): string => fitted(printable(from > 0 ? `…${text.slice(from)}` : text), width);
  return indented(table(rows.map(([name, text]) => [name, shown(text) || "(nothing)"])), depth);
}
