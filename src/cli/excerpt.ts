import { memberOf } from "../merge/data/values-by-path.js";
import { trimmed } from "../merge/diff/comparison.js";
import { decode } from "../merge/encoding/encoding.js";
import { kindOf } from "../merge/kinds/table.js";
import type { Offer } from "../resolve/outcomes.js";
import { parseObject } from "../store/files.js";
import { linesOf } from "./differences.js";

/** The most lines that are ever shown on each side of a conflict. */
const CONTEXT = 10;
const HEADING = /^#{1,6} +(.+)|^(\S.*)\n([=~^-])\3{2,}$/gm;

/** The part of a file in which the choices differ. */
export interface Excerpt {
  before: string[];
  /** For each choice that leaves a text. */
  choices: Map<Offer, string[]>;
  after: string[];
  /** The line at which the choices begin. A notebook's cells have no line numbers. */
  line?: number;
  /** The heading or cell that it is in. */
  section?: string;
}

export function excerptOf(path: string, outcomes: ReadonlyMap<Offer, Uint8Array | undefined>): Excerpt {
  const texts = new Map(
    [...outcomes].flatMap(([offer, content]) => {
      const text = content && decode(content)?.text;
      return text === undefined ? [] : [[offer, text] as const];
    }),
  );
  const kind = kindOf(path);
  return (kind?.rules === "notebook" && notebookExcerpt(texts)) || differingLines(texts, kind?.engine === "text");
}

function differingLines(texts: ReadonlyMap<Offer, string>, isProse = false): Excerpt {
  const files = [...texts].map(([offer, text]) => [offer, linesOf(text)] as const);
  const first = files[0]?.[1] ?? [];
  const shared = (limit: number, orient: (lines: string[]) => string[]): number =>
    files.length < 2 ? 0 : Math.min(limit, ...files.map(([, lines]) => trimmed(orient(first), orient(lines)).start));
  const shortest = Math.min(first.length, ...files.map(([, lines]) => lines.length));
  const start = shared(shortest, (lines) => lines);
  const end = shared(shortest - start, (lines) => lines.toReversed());
  const heading = isProse ? [...first.slice(0, start).join("\n").matchAll(HEADING)].at(-1) : undefined;
  return {
    before: first.slice(Math.max(0, start - CONTEXT), start),
    choices: new Map(files.map(([offer, lines]) => [offer, lines.slice(start, lines.length - end)])),
    after: first.slice(first.length - end).slice(0, CONTEXT),
    line: start + 1,
    section: heading && `under "${heading[1] ?? heading[2]}"`,
  };
}

function cellsOf(text = ""): unknown[] | undefined {
  const cells = parseObject(text)?.cells;
  return Array.isArray(cells) ? cells : undefined;
}

function sourceOf(cell: unknown): string {
  return [memberOf(cell, "source") ?? []].flat().join("").replace(/\n?$/, "\n");
}

/** A notebook as its editor shows it. Where the sources agree, the cell's source leads to the JSON that differs. */
function notebookExcerpt(texts: ReadonlyMap<Offer, string>): Excerpt | undefined {
  const [local, remote] = [cellsOf(texts.get("local")), cellsOf(texts.get("remote"))];
  if (!local || !remote) return undefined;
  const [a, b] = [local, remote].map((cells) => cells.map((cell) => JSON.stringify(cell)));
  const { start } = trimmed(a, b);
  if (start === Math.max(a.length, b.length)) return undefined;
  const cell = local[start] ?? remote[start];
  const about = { line: undefined, section: `cell ${start + 1}` };
  const sources = (cells: unknown[]): string =>
    cells.map((each) => `── ${memberOf(each, "cell_type")} cell ──\n${sourceOf(each)}`).join("");
  if (sources(local) === sources(remote))
    return { ...differingLines(texts), ...about, before: linesOf(sourceOf(cell)).slice(-CONTEXT), after: [] };
  const shown = [...texts].map(([offer, text]) => [offer, sources(cellsOf(text) ?? local)] as const);
  return { ...differingLines(new Map(shown)), ...about };
}
