/** One line of a table. */
export interface Row {
  /** Up to the first cell: indentation and the outer bar, if there is one. */
  open: string;
  /** With their padding. */
  cells: string[];
  close: string;
}

const WIDE = /[\u1100-\u115f\u2705\u274c\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60]/g;
const NO_WIDTH = /[\u0300-\u036f]|\u200d|\ufe0f/g;

/** Cells beyond `columns` stay in the last one, bars and all. */
export function readRow(line: string, columns = Infinity): Row {
  const open = /^[ \t]*\|?/.exec(line)?.[0] ?? "";
  const body = line.trimEnd();
  const end = Math.max(open.length, /(?<!\\)\|$/.test(body.slice(-2)) ? body.length - 1 : body.length);
  const cells = line.slice(open.length, end).split(/(?<!\\)\|/);
  if (cells.length > columns) cells.push(cells.splice(columns - 1).join("|"));
  return { open, cells, close: line.slice(end) };
}

export function headerOf(table: string): string[] {
  return readRow(table.slice(0, table.indexOf("\n") + 1)).cells.map((cell) => cell.trim());
}

/** In columns of an editor, as formatters count them. */
export function widthOf(cell: string): number {
  return cell.length + (cell.match(WIDE)?.length ?? 0) - (cell.match(NO_WIDTH)?.length ?? 0);
}

export function withContent(cell: string, content: string): string {
  if (cell.trim() === "") return content === "" ? cell : ` ${content} `;
  return cell.slice(0, cell.length - cell.trimStart().length) + content + cell.slice(cell.trimEnd().length);
}

/** A cell padded to `width`, on the side that its column's rule says. */
export function padded(cell: string, width: number, rule: string): string {
  if (widthOf(cell) === width) return cell;
  const [before, after] = [/^ /.test(cell) ? " " : "", / $/.test(cell) ? " " : ""];
  const content = cell.trim();
  const room = Math.max(0, width - widthOf(before + content + after));
  const left = !rule.trim().endsWith(":") ? 0 : rule.trim().startsWith(":") ? room >> 1 : room;
  return before + " ".repeat(left) + content + " ".repeat(room - left) + after;
}

/** The dashes under a header, drawn out or cut to `width`. */
export function stretched(rule: string, width: number): string {
  return rule.replace(/-+/, (dashes) => "-".repeat(Math.max(1, dashes.length + width - rule.length)));
}
