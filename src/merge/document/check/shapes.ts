import { endOfIndented, indentOf, isBlank, splitLines } from "../../diff/lines.js";
import type { Syntax } from "../../kinds/table.js";
import { widthOf } from "../write/cells.js";
import type { Page } from "./references.js";

// What only holds if several lines fit each other, so that two sound edits can break it.

/** Whether the thing that begins on a line is broken. */
type Test = (lines: readonly string[], at: number) => boolean;

const RULE = /^([=\-~^"'#*+])\1{2,}\s*$/;
const HAS_CONTENT = /::\s*$|\.\. (?:admonition|container|topic|sidebar|only|tab[\w-]*|[\w-]+-table|code(?:-block)?)::/;
const OPTION = /^\s+:[\w-]+:\s/;
/** In AsciiDoc a line such as `[NOTE]` or `+` is about the block right below it. */
const STYLE_WITHOUT_BLOCK = /^\[[A-Za-z].*\]\r?\n(?=\[[A-Za-z]|\r?\n)|^\+\r?\n(?=\r?\n|[*.]+ )/gm;
/** A list of LaTeX or a notice of MkDocs that holds nothing. */
const EMPTY = /\\begin\{(?:itemize|enumerate|description)\}\s*\\end|^([ \t]*)!!! \w.*\n(?!(?:[ \t\r]*\n)*\1[ \t]+\S)/gm;
/** In Markdown, the underline of a heading that has hashes is a rule or text of its own. */
const HASHES_AND_UNDERLINE = /^#{1,6} .*\r?\n(?:=+|-{2,})[ \t\r]*$/gm;

function nextWritten(lines: readonly string[], at: number): string {
  return lines[endOfIndented(lines, at + 1, Infinity)] ?? "";
}

/** The lines from a table's first border up to a blank one. */
function tableAt(lines: readonly string[], at: number, border: RegExp): string[] {
  if (!border.test(lines[at]) || !isBlank(lines[at - 1] ?? "")) return [];
  let end = at;
  while (!isBlank(lines[end] ?? "")) end++;
  // A wide letter takes two columns.
  const inColumns = (line: string): string => line.replace(/[^\0-\x7f]/g, (letter) => "x".repeat(widthOf(letter)));
  return lines.slice(at, end).map((line) => inColumns(line.trimEnd()));
}

function areUneven(counts: readonly number[]): boolean {
  return counts.some((count) => count !== counts[0]);
}

const RST: Record<string, Test> = {
  underline: (lines, at) =>
    RULE.test(lines[at]) && widthOf(lines[at - 1]?.trimEnd() ?? "") > lines[at].trimEnd().length,
  transition: (lines, at) =>
    RULE.test(lines[at]) &&
    [lines[at - 1], lines[at + 1]].every((line = "") => isBlank(line)) &&
    (nextWritten(lines, at) === "" || nextWritten(lines, at) === lines[at]),
  content: (lines, at) => HAS_CONTENT.test(lines[at]) && indentOf(nextWritten(lines, at)) <= indentOf(lines[at]),
  options: (lines, at) => {
    if (!/^\s*\.\. [\w:-]+::/.test(lines[at]) || !OPTION.test(lines[at + 1] ?? "")) return false;
    const body = lines.slice(at + 1, endOfIndented(lines, at + 1, indentOf(lines[at])));
    const content = body.find((line, index) => index > 0 && isBlank(body[index - 1]) && !isBlank(line));
    return content !== undefined && indentOf(content) !== indentOf(body[0]);
  },
  grid: (lines, at) => {
    const rows = tableAt(lines, at, /^\s*\+-[-+]+\s*$/);
    const corners = [...(rows[0] ?? "").matchAll(/\+/g)].map(({ index }) => index);
    const isOpen = rows.length > 0 && !rows[rows.length - 1].endsWith("+");
    const fits = (row: string): boolean => corners.every((corner) => /[+|]/.test(row.charAt(corner)));
    return isOpen || areUneven(rows.map(({ length }) => length)) || !rows.every(fits);
  },
  columns: (lines, at) => {
    const rows = tableAt(lines, at, /^\s*=+(?: +=+)+\s*$/);
    const margins = [...(rows[0] ?? "").matchAll(/ /g)].map(({ index }) => index);
    return rows.some((row) => margins.some((margin) => /\S/.test(row.charAt(margin))));
  },
  rows: (lines, at) => {
    if (!lines[at].includes(".. list-table::")) return false;
    const body = lines.slice(at + 1, endOfIndented(lines, at + 1, indentOf(lines[at]))).join("");
    const margin = /^ *(?=\* +-)/m.exec(body)?.[0] ?? "";
    const rows = body.split(new RegExp(`^${margin}\\* `, "m")).slice(1);
    return areUneven(rows.map((row) => row.split(`\n${margin}  -`).length));
  },
};

/** How tables are written: what one is, what ends a row, what begins a cell, and what spans several. */
const TABLES = [
  { table: /<table(?:(?!<\/?table).)*/gs, row: /<tr\b/, cell: /<t[dh]\b/, span: /(?:col|row)span/i },
  { table: /(?:^[ \t>]*\|(?!===).*\n)+/gm, row: /\n/, cell: /(?<!\\)\|/, span: /\d\+\|/ },
  {
    table: /\\begin\{(?:tabular|longtable)(?:(?!\\(?:begin|end)\{).)*/gs,
    row: /\\\\/,
    cell: /(?<!\\)&/,
    span: /\\multicolumn/,
  },
];

function unevenTables(prose: string): string[] {
  return TABLES.flatMap(({ table, row, cell, span }) => {
    const cellsIn = (text: string): number[] => text.split(row).map((each) => each.split(cell).length - 1);
    const isUneven = (text: string): boolean => !span.test(text) && areUneven(cellsIn(text).filter(Boolean));
    return prose.match(table)?.filter(isUneven) ?? [];
  }).map(() => "rows");
}

/** A table of AsciiDoc is one run of cells, which is cut into rows as long as its first. */
function unfilledTables(text: string): string[] {
  const tables = text.split(/^\|===+\s*$/m).filter((table, at) => at % 2 === 1 && !/\d[+*]/.test(table));
  const cellsIn = (part: string): number => part.match(/(?<!\\)\|/g)?.length ?? 0;
  const columnsOf = (table: string): number => cellsIn(table.trim().split(/(?<=\|.*\|.*)\n|\n\s*\n/, 1)[0]);
  return tables.filter((table) => cellsIn(table) % columnsOf(table) > 0).map(() => "rows");
}

/** The name of each broken shape. */
export function brokenShapes({ text, prose }: Page, syntax: Syntax): string[] {
  if (syntax === "adoc") return [...unfilledTables(text), ...(text.match(STYLE_WITHOUT_BLOCK) ?? [])];
  if (syntax !== "rst") {
    const empty = (text.match(EMPTY) ?? []).map(() => "content");
    return [...unevenTables(prose), ...empty, ...(prose.match(HASHES_AND_UNDERLINE) ?? []).map(() => "underline")];
  }
  const lines = splitLines(text);
  return Object.entries(RST).flatMap(([name, test]) => lines.filter((_, at) => test(lines, at)).map(() => name));
}
