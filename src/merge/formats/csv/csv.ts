import { memoised } from "../../basics/memo.js";
import type { Format } from "../../keyed/format.js";
import type { Rule } from "../../keyed/rules.js";
import { EntryList, type EntryTable } from "../../keyed/tree/entry-table.js";
import { CONTENT, type Entries, LazyCollection, type Node } from "../../keyed/tree/node.js";
import { SteadystateError } from "../../model/errors.js";
import type { KeyedOptions } from "../../model/options.js";
import { decide, mapVersions, SIDES, VERSIONS, type Versions } from "../../model/sides.js";
import { plainFormat, textTable } from "../plain.js";
import { keyerOfRepeats } from "../repeats.js";
import { withSameColumns } from "./columns.js";
import { isRenumbered, keyColumns, keyIn } from "./keys.js";
import { cellValue, Dialect, haveHeaders, type Row, type Sheet, separatorOf, withoutHeader } from "./sheet.js";

/** CSV and TSV: the header, with what stands above it, and then the rows by their keys, or as an array if none has one. */
export function csvFormat(texts: Versions<string>, { path = "" }: KeyedOptions): Format {
  const separators = mapVersions(texts, (text) => (/\.tsv$/i.test(path) ? "\t" : separatorOf(text)));
  const dialect = new Dialect(separators.base ?? separators.local ?? separators.remote ?? ",");
  const scanned = memoised((text: string) => dialect.sheet(text));
  const hasHeader = haveHeaders(mapVersions(texts, scanned));
  const asRead = (sheet: Sheet): Sheet => (hasHeader ? sheet : withoutHeader(sheet));
  const sheetsOf = (versions: Versions<string>): Versions<Sheet> =>
    mapVersions(versions, (text) => asRead(scanned(text)));
  const aligned = withSameColumns(sheetsOf(texts));
  const sheets = sheetsOf(aligned ?? texts);
  const { names } = sheets.base.header ? sheets.base : sheets.local;
  const columns = keyColumns(sheets, names);
  for (const side of decide(texts) ? [] : SIDES) {
    const [own, usual] = [separators[side], dialect.separator].map((each) => JSON.stringify(each));
    if (own && own !== usual && sheets[side].names.length === 1)
      throw noCommonRows(`${side} sets the cells apart by ${own} and not by ${usual}`);
    if (columns && isRenumbered(sheets.base, sheets[side], columns))
      throw noCommonRows(`${side} gave rows each other's ${columns.map((index) => names[index]).join(" and ")}`);
  }
  const nameOf = (row: Row): string => keyIn(dialect, row, columns ?? []);
  const rows = mapVersions(sheets, (sheet) => (columns ? sheet.rows : []));
  const keyOf = keyerOfRepeats(rows, nameOf, (row) => row.text);

  const read = (text: string): Node => {
    const version = VERSIONS.find((each) => sheets[each].text === text);
    const { header, rows } = version ? sheets[version] : asRead(dialect.sheet(text));
    const table = textTable(text, cellValue);
    if (!header) return table.stream();
    const whole = (start: number, row: Row): Node =>
      table.node("scalar", "inline", start, row.textStart + row.text.length);
    const body = new EntryList(table);
    for (const row of rows) {
      // In a row that is too short or too long, it is not known which cell is which.
      const hasCells = dialect.cells(row.text).length === names.length;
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

function noCommonRows(cause: string): SteadystateError {
  return new SteadystateError("E414", `the rows cannot be matched: ${cause}`, "Merge the file by lines with git.");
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
