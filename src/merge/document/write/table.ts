import { memoised } from "../../basics/memo.js";
import { splitLines } from "../../diff/lines.js";
import { OVERLAP_POLICIES } from "../../model/options.js";
import {
  decide,
  decideFlag,
  eachVersion,
  mapVersions,
  SIDES,
  type Side,
  type Version,
  type Versions,
} from "../../model/sides.js";
import type { TextRequest } from "../../text/merger.js";
import { accepts, mergePhrase, type Verdict } from "../../text/phrase.js";
import type { Block } from "../block.js";
import type { Node } from "../node.js";
import { headerOf, padded, type Row, readRow, stretched, widthOf, withContent } from "./cells.js";
import { type Column, mergeColumns } from "./columns.js";

const SAMPLE_ROWS = 20;

/** A header or a row, merged by cell. */
export interface MergedRow extends Verdict {
  /** The row as it is if one side wins wherever they overlap. */
  preferring: (side: Side) => string;
  /** It lacks a cell, or has one too many, because the other side changed the columns. */
  misfits: boolean;
}

type Rows = Versions<Row | undefined>;

/** A table that both sides changed. Cells are merged column by column, and padding is layout. */
export class TableMerge {
  private readonly table: Node;
  private readonly request: TextRequest;
  private readonly headers: Rows;
  private readonly rules: Rows;
  private readonly columns: { kept: Column[]; deleted: Column[] } | undefined;
  private readonly isAligned: Versions<boolean>;
  private readonly widths: number[];
  private readonly rowsOf = memoised((node: Node): Rows => eachVersion((version) => this.read(node[version], version)));

  constructor(table: Node, request: TextRequest) {
    this.table = table;
    this.request = request;
    const lines = eachVersion((version) => splitLines(table[version]?.text ?? ""));
    this.headers = mapVersions(lines, ([header]) => (header === undefined ? undefined : readRow(header)));
    this.rules = mapVersions(lines, ([, rule]) => (rule === undefined ? undefined : readRow(rule)));
    const shared = table.children.filter(({ node }) => node.base && node.local && node.remote).slice(0, SAMPLE_ROWS);
    this.columns = mergeColumns(
      eachVersion((version) =>
        table[version]
          ? [table, ...shared.map(({ node }) => node)].map((node) => headerOf(node[version]?.text ?? ""))
          : [],
      ),
    );
    this.isAligned = eachVersion((version) => {
      const rows = table[version]?.children.map((block) => this.read(block, version)) ?? [];
      const fits = (row: Row | undefined): boolean => !!row?.cells.every((_, at) => this.fits(row, version, at));
      return fits(this.rules[version]) && 2 * rows.filter(fits).length >= rows.length;
    });
    this.widths = this.columns?.kept.map((column) => this.widthOf(column)) ?? [];
  }

  /** Whether the sides' columns can be made one set. */
  get isMergeable(): boolean {
    return this.columns !== undefined;
  }

  header(): MergedRow {
    const header = this.merge(this.headers);
    const rule = this.print(this.rules, (column, at) => {
      const cell = this.rule(column);
      return decideFlag(this.isAligned) ? stretched(cell, this.widths[at]) : cell;
    });
    return { ...header, text: header.text + rule, preferring: (side) => header.preferring(side) + rule };
  }

  row(node: Node): MergedRow {
    return this.merge(this.rowsOf(node));
  }

  private read(block: Block | undefined, version: Version): Row | undefined {
    return block && readRow(block.text, this.headers[version]?.cells.length);
  }

  private fits(row: Row, version: Version, at: number): boolean {
    const header = this.headers[version]?.cells ?? [];
    const isOpenEnded = at === header.length - 1 && !row.close.includes("|");
    return isOpenEnded || widthOf(row.cells[at] ?? "") === widthOf(header[at] ?? "");
  }

  /** A column's cell in each version that has both the row and the column. */
  private cellsOf(rows: Rows, column: Column): Versions<string | undefined> {
    return mapVersions(rows, (row, version) => {
      const at = column[version];
      return row && at !== undefined ? (row.cells[at] ?? "") : undefined;
    });
  }

  private rule(column: Column): string {
    const cells = this.cellsOf(this.rules, column);
    const colons = mapVersions(cells, (cell) => (cell ?? cells.base)?.replace(/-+/, "-").trim());
    const side = (colons.local !== colons.remote && decide(colons)) || decide(cells) || "remote";
    return cells[side] ?? cells.remote ?? cells.local ?? "---";
  }

  /** The width that a side gave the column, or the wider of two, and at least what the cells that are padded need. */
  private widthOf(column: Column): number {
    const widths = mapVersions(this.cellsOf(this.headers, column), (cell, version) =>
      cell !== undefined && this.isAligned[version] ? widthOf(cell) : 0,
    );
    const side = decide(widths);
    let width = side ? widths[side] : Math.max(widths.local, widths.remote);
    for (const rows of [this.headers, ...this.table.children.map(({ node }) => this.rowsOf(node))]) {
      const merged = this.mergeCell(rows, column);
      if (merged.isPadded && accepts(this.request, merged.needs))
        width = Math.max(width, widthOf(padded(merged.cell, 0, "")));
    }
    return width;
  }

  private mergeCell(rows: Rows, column: Column, prefer?: Side): Verdict & { cell: string; isPadded: boolean } {
    const found = this.cellsOf(rows, column);
    const cells = mapVersions(found, (cell) => cell ?? found.base ?? "");
    const contents = mapVersions(cells, (cell) => cell.trim());
    const { request } = this;
    let merged = mergePhrase(contents, request.isEightBit);
    if (prefer && !accepts(request, merged.needs)) {
      const keepsInsertions = accepts(request, "insertions");
      merged = mergePhrase(contents, request.isEightBit, { version: prefer, keepsInsertions });
    }
    const sources = SIDES.filter((side) => found[side] !== undefined);
    const writers = sources.filter((side) => contents[side] === merged.text);
    const source = writers.length === 2 ? (decide(cells) ?? "remote") : (writers[0] ?? sources[0]);
    if (!source) return { ...merged, cell: "  ", isPadded: decideFlag(this.isAligned) };
    // A row that its author left ragged in an aligned table stays so.
    const isRagged = this.isAligned[source] && !this.fits(rows[source] as Row, source, column[source] ?? 0);
    const isOpenEnded = column[source] === (rows[source]?.cells.length ?? 0) - 1 && !rows[source]?.close.includes("|");
    return {
      ...merged,
      cell: withContent(cells[source], merged.text),
      isPadded: decideFlag(this.isAligned) && !isRagged && !isOpenEnded,
    };
  }

  private merge(rows: Rows): MergedRow {
    const { kept = [], deleted = [] } = this.columns ?? {};
    const text = (prefer?: Side): string =>
      this.print(rows, (column, at) => {
        const { cell, isPadded } = this.mergeCell(rows, column, prefer);
        return isPadded ? padded(cell, this.widths[at], this.rule(column)) : cell;
      });
    const cells = kept.map((column) => this.mergeCell(rows, column));
    const isUnfilled = (column: Column): boolean => SIDES.every((side) => !rows[side] || column[side] === undefined);
    // What a side wrote into a column that the other deleted.
    const orphans = deleted.flatMap((column) => {
      const { base, local, remote } = mapVersions(this.cellsOf(rows, column), (cell) => cell?.trim());
      const written = local ?? remote;
      return written && written !== base ? [written] : [];
    });
    const misfits = kept.some(isUnfilled) || orphans.length > 0;
    const boldest = Math.min(...cells.map(({ needs }) => OVERLAP_POLICIES.indexOf(needs)));
    const withOrphans = (line: string): string =>
      line.replace(/(?<!\\)\|?\s*$/, (close) => `${orphans.map((cell) => `| ${cell} `).join("")}${close}`);
    const isAuthor = (side: Side): boolean => !!rows[side] && deleted.some((column) => column[side] !== undefined);
    return {
      text: orphans.length > 0 ? withOrphans(text()) : text(),
      needs: misfits ? "keep" : OVERLAP_POLICIES[boldest],
      overlaps: cells.flatMap(({ overlaps }) => overlaps),
      preferring: (side) =>
        !rows[side] ? "" : orphans.length > 0 && isAuthor(side) ? withOrphans(text(side)) : text(side),
      misfits,
    };
  }

  private print(rows: Rows, cellFor: (column: Column, at: number) => string): string {
    const edge = (name: "open" | "close"): string => {
      const edges = mapVersions(rows, (row) => (row ?? rows.base)?.[name]);
      return edges[decide(edges) ?? "remote"] ?? edges.local ?? "";
    };
    const cells = this.columns?.kept.map(cellFor) ?? [];
    // A row that was written without its last cells stays so.
    const written = Math.max(...SIDES.map((side) => rows[side]?.cells.length ?? 0));
    const isShort = SIDES.every(
      (side) => !rows[side] || rows[side].cells.length < (this.headers[side]?.cells.length ?? 0),
    );
    while (isShort && cells.length > written && cells.at(-1)?.trim() === "") cells.pop();
    return edge("open") + cells.join("|") + edge("close");
  }
}
