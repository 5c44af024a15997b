import { SIDES, type Versions } from "../../model/sides.js";
import { matchAt } from "../plain.js";

/** A row, by its offsets. The blank lines above it start at `start`. */
export interface Row {
  start: number;
  textStart: number;
  /** Without its line end. */
  text: string;
  end: number;
}

export interface Sheet {
  text: string;
  dialect: Dialect;
  /** What stands above it, such as a title, is no part of the table. */
  header: Row | undefined;
  /** Of the columns. */
  names: string[];
  rows: Row[];
}

/** How many rows are looked at to find the separator and the header. */
const OPENING_ROWS = 20;

/** Reads rows with one separator. A quote counts only around a whole cell, so every text is a table. */
export class Dialect {
  readonly separator: string;
  private readonly cell: RegExp;

  constructor(separator: string) {
    this.separator = separator;
    this.cell = new RegExp(` *"[^"]*(?:""[^"]*)*" *(?=[${separator}]|\\r?\\n|$)|[^${separator}\\n]*`, "y");
  }

  /** The first `most` cells of a row, as they are written. */
  cells(row: string, most?: number): string[] {
    if (!row.includes('"')) return row.split(this.separator, most);
    const cells: string[] = [];
    for (let at = 0; at <= row.length && cells.length !== most; at++) {
      const [cell] = matchAt(this.cell, row, at) as RegExpExecArray;
      cells.push(cell);
      at += cell.length;
    }
    return cells;
  }

  rows(text: string, most?: number): Row[] {
    const rows: Row[] = [];
    for (let start = 0, at = 0; at < text.length && rows.length !== most; at++) {
      const textStart = at;
      for (at--; at < text.length && (at < textStart || text[at] !== "\n"); )
        at += 1 + (matchAt(this.cell, text, at + 1) as RegExpExecArray)[0].length;
      const row = text.slice(textStart, text[at - 1] === "\r" ? at - 1 : at);
      if (row === "") continue;
      rows.push({ start, textStart, text: row, end: at + 1 });
      start = at + 1;
    }
    return rows;
  }

  /** The header is the first row that has most of its cells filled. */
  sheet(text: string): Sheet {
    const rows = this.rows(text);
    const opening = rows.slice(0, OPENING_ROWS).map((row) => this.cells(row.text));
    const width = usualWidth(opening).width;
    const isFull = (cells: string[]): boolean => cells.filter((cell) => cellValue(cell) !== "").length * 2 > width;
    const index = Math.max(0, opening.findIndex(isFull));
    return {
      text,
      dialect: this,
      header: rows[index],
      names: opening[index]?.map(cellValue) ?? [],
      rows: rows.slice(index + 1),
    };
  }
}

/** The separator that cuts the most rows into equally many cells. In a tie, a comma is the likeliest to be mere text. */
export function separatorOf(text: string): string | undefined {
  const fits = ["\t", ";", "|", ","].map((separator) => {
    const dialect = new Dialect(separator);
    const opening = dialect.rows(text, OPENING_ROWS).map((row) => dialect.cells(row.text));
    return { separator, ...usualWidth(opening) };
  });
  return fits.filter(({ width }) => width > 1).sort((a, b) => b.count - a.count || b.width - a.width)[0]?.separator;
}

/** The number of cells that most rows have, and how many do. */
function usualWidth(rows: readonly string[][]): { width: number; count: number } {
  const counted = rows.map(({ length }) => ({
    width: length,
    count: rows.filter((row) => row.length === length).length,
  }));
  return counted.sort((a, b) => b.count - a.count || b.width - a.width)[0] ?? { width: 0, count: 0 };
}

export function cellValue(source: string): string {
  return /^".*"$/s.test(source) ? source.slice(1, -1).replaceAll('""', '"') : source;
}

/** A first row is no header if another version has it further down. */
export function haveHeaders(sheets: Versions<Sheet>): boolean {
  const isRowOf = ({ header }: Sheet, other: Sheet): boolean =>
    header?.text !== other.header?.text && other.rows.some(({ text }) => text === header?.text);
  return !SIDES.some((side) => isRowOf(sheets.base, sheets[side]) || isRowOf(sheets[side], sheets.base));
}

/** The sheet with its first row among the others, below an empty header. Its columns go by their numbers. */
export function withoutHeader(sheet: Sheet): Sheet {
  const { header: first, names, rows } = sheet;
  if (!first) return sheet;
  const header = { start: first.start, textStart: first.start, text: "", end: first.start };
  return { ...sheet, header, names: names.map((_, index) => `${index + 1}`), rows: [first, ...rows] };
}
