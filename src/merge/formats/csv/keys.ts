// Which columns name a row.

import { groupBy } from "../../basics/group.js";
import { indexesIn } from "../../diff/comparison.js";
import { VERSIONS, type Versions } from "../../model/sides.js";
import { cellValue, type Dialect, type Row, type Sheet } from "./sheet.js";

const ID_COLUMN = /^\s*(?:id|key|uuid|guid)\s*$/i;
const MAX_KEY_COLUMNS = 4;
/** The share of rows that a key must tell apart. Long lists have a few rows twice. */
const DISTINCT = 0.9;

/** A column that is called an id, or else the fewest leading columns, that tell the rows of every version apart. */
export function keyColumns(sheets: Versions<Sheet>, names: readonly string[]): number[] | undefined {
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

export function keyIn(dialect: Dialect, row: Row, columns: readonly number[]): string {
  const cells = dialect.cells(row.text, (columns.at(-1) ?? 0) + 1);
  return columns.map((index) => cellValue(cells[index] ?? "")).join(", ");
}

/**
 * Whether a side gave the key of one row to another, as when rows are counted or ranked again. That shows by something
 * that only one row had, and that is now under another row's key.
 */
export function isRenumbered(base: Sheet, side: Sheet, columns: readonly number[]): boolean {
  const { dialect } = base;
  /** Each cell outside the key, and all of them together. */
  const traitsOf = ({ text }: Row): string[] => {
    const cells = dialect.cells(text).flatMap((cell, at) => (columns.includes(at) ? [] : `${at} ${cellValue(cell)}`));
    return cells.length > 1 ? [...cells, cells.join("\n")] : cells;
  };
  const changed = (sheet: Sheet, other: Sheet): { key: string; trait: string }[] => {
    const same = new Set(other.rows.map(({ text }) => text));
    return sheet.rows
      .filter(({ text }) => !same.has(text))
      .flatMap((row) => traitsOf(row).map((trait) => ({ key: keyIn(dialect, row, columns), trait })));
  };
  const [before, after] = [changed(base, side), changed(side, base)];
  const oldKeys = new Set(before.map(({ key }) => key));
  const [was, is] = [before, after].map((traits) => groupBy(traits, ({ trait }) => trait));
  const moved = after.filter(({ key, trait }) => {
    const old = was.get(trait);
    return old?.length === 1 && old[0].key !== key && oldKeys.has(key) && is.get(trait)?.length === 1;
  });
  if (moved.length === 0) return false;
  const holders = new Map(moved.map(({ trait }) => [trait, 0]));
  for (const row of base.rows)
    for (const trait of traitsOf(row)) if (holders.has(trait)) holders.set(trait, Number(holders.get(trait)) + 1);
  return [...holders.values()].includes(1);
}
