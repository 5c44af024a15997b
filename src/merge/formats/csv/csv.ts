import { indexesIn } from "../../diff/comparison.js";
import { type Format, ParseError } from "../../keyed/format.js";
import type { Rule } from "../../keyed/rules.js";
import { EntryList, type EntryTable } from "../../keyed/tree/entry-table.js";
import { CONTENT, type Entries, LazyCollection, type Node } from "../../keyed/tree/node.js";
import { memoised } from "../../memo.js";
import type { KeyedOptions } from "../../options.js";
import { mapVersions, SIDES, VERSIONS, type Versions } from "../../sides.js";
import { plainFormat, textTable } from "../plain.js";
import { keyerOfRepeats } from "../repeats.js";
import { withSameColumns } from "./columns.js";
import { cellValue, columnNames, Dialect, type Row, type Sheet, separatorOf } from "./sheet.js";

const ID_COLUMN = /^(?:id|key|uuid|guid)$/i;
const MAX_KEY_COLUMNS = 4;
/** The share of rows that a key must tell apart. Long lists have a few rows twice. */
const DISTINCT = 0.9;

/** CSV and TSV: the header, with what stands above it, and then the rows by their keys, or as an array if none has one. */
export function csvFormat(texts: Versions<string>, { path = "" }: KeyedOptions): Format {
  const separators = mapVersions(texts, (text) => (/\.tsv$/i.test(path) ? "\t" : separatorOf(text)));
  const dialect = new Dialect(separators.base ?? separators.local ?? separators.remote ?? ",");
  const sheetOf = memoised((text: string) => dialect.sheet(text));
  const aligned = withSameColumns(mapVersions(texts, sheetOf));
  const sheets = mapVersions(aligned ?? texts, sheetOf);
  const names = columnNames(sheets.base.header ? sheets.base : sheets.local);
  const columns = keyColumns(sheets, names);
  const nameOf = (row: Row): string => keyIn(dialect, row, columns ?? []);
  const rows = mapVersions(sheets, (sheet) => (columns ? sheet.rows : []));
  const keyOf = keyerOfRepeats(rows, nameOf, (row) => row.text);
  const mergesCells = !columns || !SIDES.some((side) => isRenumbered(sheets.base, sheets[side], columns));

  const read = (text: string): Node => {
    const version = VERSIONS.find((each) => sheets[each].text === text);
    const { header, rows } = version ? sheets[version] : dialect.sheet(text);
    const table = textTable(text, cellValue);
    if (!header) return table.stream();
    const separator = version && separators[version];
    if (separator && separator !== dialect.separator && !header.text.includes(dialect.separator)) {
      const [own, usual] = [separator, dialect.separator].map((each) => JSON.stringify(each));
      throw new ParseError(`its cells are set apart by ${own} and not by ${usual}`, text, header.textStart);
    }
    const whole = (start: number, row: Row): Node =>
      table.node("scalar", "inline", start, row.textStart + row.text.length);
    const body = new EntryList(table);
    for (const row of rows) {
      // In a row that is too short or too long, it is not known which cell is which.
      const hasCells = mergesCells && dialect.cells(row.text).length === names.length;
      const value = hasCells ? new RowNode(table, row, dialect, names) : whole(row.textStart, row);
      add(body, columns ? keyOf(nameOf(row), row) : "", row.start, value, row.end);
    }
    if (columns) body.numberDuplicates();
    const root = new EntryList(table);
    add(root, "(header)", 0, whole(0, header), header.end);
    add(root, CONTENT, header.end, table.node(columns ? "object" : "array", "block", header.end, text.length, body));
    return table.stream(table.node("object", "block", 0, text.length, root));
  };

  const rule: Rule = aligned ? { mergesAdded: true, arrays: "union" } : { whole: true };
  const needsQuotes = new RegExp(`^(?!".*"$).*["\n${dialect.separator}]`, "s");
  return plainFormat(
    { name: "csv", read, aligned, rules: (at) => (at.length === 0 ? rule : undefined) },
    (typed, old) => (old.kind === "scalar" && needsQuotes.test(typed) ? `"${typed.replaceAll('"', '""')}"` : typed),
  );
}

function add(entries: EntryList, key: string, start: number, value: Node, end = value.end): void {
  entries.add({ key, start, headStart: value.start, headEnd: value.start, value, commaEnd: -1, end });
}

/** A row's cells by their column. Each but the first has the separator before it. */
class RowNode extends LazyCollection {
  private readonly table: EntryTable;
  private readonly dialect: Dialect;
  private readonly columns: readonly string[];

  constructor(table: EntryTable, { textStart, text }: Row, dialect: Dialect, names: readonly string[]) {
    super(table.source, "object", "block", textStart, textStart + text.length);
    this.table = table;
    this.dialect = dialect;
    this.columns = names;
  }

  protected open(): Entries {
    const entries = new EntryList(this.table);
    let at = this.start;
    for (const [index, { length }] of this.dialect.cells(this.source.text.slice(this.start, this.end)).entries()) {
      const start = index === 0 ? at : at + 1;
      add(
        entries,
        this.columns[index] || `${index + 1}`,
        at,
        this.table.node("scalar", "inline", start, start + length),
      );
      at = start + length;
    }
    entries.numberDuplicates();
    return entries;
  }
}

/** A column that is called an id, or else the fewest leading columns, that tell the rows of every version apart. */
function keyColumns(sheets: Versions<Sheet>, names: readonly string[]): number[] | undefined {
  const named = names.flatMap((name, index) => (ID_COLUMN.test(name) ? [[index]] : []));
  const leading = names.slice(0, MAX_KEY_COLUMNS).map((_, index) => indexesIn(0, index + 1));
  return [...named, ...leading].find((columns) =>
    VERSIONS.every((version) => {
      const { rows, dialect } = sheets[version];
      const keys = new Set(rows.map((row) => keyIn(dialect, row, columns)));
      return keys.size >= rows.length * DISTINCT || keys.size >= new Set(rows.map(({ text }) => text)).size * DISTINCT;
    }),
  );
}

function keyIn(dialect: Dialect, row: Row, columns: readonly number[]): string {
  const cells = dialect.cells(row.text, (columns.at(-1) ?? 0) + 1);
  return columns.map((index) => cellValue(cells[index] ?? "")).join(", ");
}

/** Whether a side gave the key of one row to another, as when rows are counted again. Its key then names no row. */
function isRenumbered(base: Sheet, side: Sheet, columns: readonly number[]): boolean {
  const changed = (sheet: Sheet, other: Sheet): [rest: string, key: string][] => {
    const same = new Set(other.rows.map(({ text }) => text));
    return sheet.rows.flatMap((row) => {
      if (same.has(row.text)) return [];
      const rest = sheet.dialect.cells(row.text).filter((_, index) => !columns.includes(index));
      return [[rest.map(cellValue).join("\n"), keyIn(sheet.dialect, row, columns)]];
    });
  };
  const before = changed(base, side);
  const [keyOf, restOf] = [new Map(before), new Map(before.map(([rest, key]) => [key, rest]))];
  return changed(side, base).some(([rest, key]) => keyOf.has(rest) && restOf.has(key) && restOf.get(key) !== rest);
}
