import { repeatsIn } from "../../basics/group.js";
import { decide, mapVersions, otherSide, SIDES, VERSIONS, type Versions } from "../../model/sides.js";
import { cellValue, type Sheet } from "./sheet.js";

/** A column of the base by its index, or a new one by its name. */
type Column = number | string;

/**
 * The three texts with the columns that the result will have, so that each cell meets its own versions. Undefined if the
 * sides' changes do not combine: both moved columns, or one wrote into a column that the other removed.
 */
export function withSameColumns(sheets: Versions<Sheet>): Versions<string> | undefined {
  const texts = mapVersions(sheets, ({ text }) => text);
  if (SIDES.some((side) => !sheets[side].header)) return texts;
  const base = sheets.base.header ? sheets.base : sheets.remote;
  const columns = mapVersions(sheets, (sheet) => columnsOf(sheet.header ? sheet : base, base));
  if (SIDES.every((side) => isSame(columns[side], columns.base))) return texts;

  const merged = sheets.base.header?.text ? mergeColumns(columns) : undefined;
  if (!merged || SIDES.some((side) => writesIntoRemoved(sheets[side], columns[side], base, merged))) return undefined;
  const headers = mapVersions(sheets, ({ dialect, header }) => dialect.cells(header?.text ?? ""));
  const header = merged.map((column) => {
    const cells = mapVersions(headers, (each, version) => each[columns[version].indexOf(column)]);
    const side = decide(cells, (a, b) => (a && cellValue(a)) === (b && cellValue(b)));
    return side && cells[side];
  });
  const isRagged = ({ rows, dialect }: Sheet, { length }: Column[]): boolean =>
    rows.some(({ text }) => dialect.cells(text, length + 1).length > length);
  if (header.includes(undefined) || VERSIONS.some((each) => isRagged(sheets[each], columns[each]))) return undefined;
  return mapVersions(sheets, (sheet, version) => {
    const indexes = merged.map((column) => columns[version].indexOf(column));
    return rearranged(sheet, header as string[], isSame(columns[version], merged) ? undefined : indexes);
  });
}

/** A column is known by its name, or under a new name by its place and its cells. */
function columnsOf(sheet: Sheet, base: Sheet): Column[] {
  const [names, old] = [sheet.names, base.names];
  const textsOf = ({ rows }: Sheet): string[] => rows.map(({ text }) => text);
  // Where the rows stayed as they were, the first line may be no header at all.
  if (names.length === old.length && (isSame(names, old) || isMostlyIn(textsOf(base), textsOf(sheet))))
    return [...names.keys()];
  const cellsOf = ({ rows, dialect }: Sheet, index: number): string[] =>
    rows.slice(0, 1000).map(({ text }) => cellValue(dialect.cells(text, index + 1)[index] ?? ""));
  return names.map((name, index) => {
    if (old[index] === name) return index;
    if (old.includes(name)) return old.indexOf(name);
    const mayBeRenamed = index < old.length && !names.includes(old[index]);
    return mayBeRenamed && isMostlyIn(cellsOf(base, index), cellsOf(sheet, index)) ? index : name;
  });
}

function mergeColumns(columns: Versions<Column[]>): Column[] | undefined {
  if (SIDES.some((side) => repeatsIn(columns[side].map((column) => typeof column + column)).length > 0))
    return undefined;
  const changer = decide(columns, isSame);
  if (changer) return columns[changer];
  const movers = SIDES.filter((side) =>
    columns[side].filter((column) => typeof column === "number").some((column, at, all) => column < all[at - 1]),
  );
  if (movers.length === 2) return undefined;
  const leader = movers[0] ?? "local";
  const other = columns[otherSide(leader)];
  const merged = columns[leader].filter((column) => typeof column === "string" || other.includes(column));
  let at = 0;
  for (const column of other) {
    if (merged.includes(column)) at = merged.indexOf(column) + 1;
    else if (typeof column === "string") merged.splice(at++, 0, column);
  }
  return merged;
}

/** Whether a side has a cell, in a column that the result lacks, that the base does not have in a row like it. */
function writesIntoRemoved(sheet: Sheet, columns: Column[], base: Sheet, merged: Column[]): boolean {
  const removed = columns.filter((column) => !merged.includes(column)) as number[];
  if (removed.length === 0) return false;
  const kept = columns.find((column) => typeof column === "number" && merged.includes(column)) ?? 0;
  const cellsIn = ({ rows, dialect }: Sheet, indexOf: (column: Column) => number): string[] =>
    rows.flatMap(({ text }) => {
      const cells = dialect.cells(text).map(cellValue);
      return removed.flatMap((column) =>
        cells[indexOf(column)] ? JSON.stringify([cells[indexOf(kept)], column, cells[indexOf(column)]]) : [],
      );
    });
  const left = new Map<string, number>();
  for (const cell of cellsIn(base, Number)) left.set(cell, (left.get(cell) ?? 0) + 1);
  return cellsIn(sheet, (column) => columns.indexOf(column)).some((cell) => {
    const count = left.get(cell) ?? 0;
    left.set(cell, count - 1);
    return count === 0;
  });
}

/** The text with another header, and with the cells at `indexes` in each row. */
function rearranged({ text, dialect, header, rows }: Sheet, names: string[], indexes: number[] | undefined): string {
  let at = 0;
  const pieces = [...(header ? [header] : []), ...(indexes ? rows : [])].map((row) => {
    const cells = dialect.cells(row.text);
    const chosen = row === header ? names : (indexes as number[]).map((index) => cells[index] ?? "");
    const before = text.slice(at, row.textStart);
    at = row.textStart + row.text.length;
    return before + chosen.join(dialect.separator);
  });
  return pieces.join("") + text.slice(at);
}

function isSame<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((each, index) => each === b[index]);
}

function isMostlyIn(items: readonly string[], others: readonly string[]): boolean {
  const known = new Set(others);
  return items.filter((item) => known.has(item)).length * 2 > items.length;
}
