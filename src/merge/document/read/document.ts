import { isBlank, splitLines } from "../../diff/lines.js";
import type { Syntax } from "../../kinds/table.js";
import { ANCHOR, type Block, type Document } from "../block.js";
import { withBoxes } from "./boxes.js";
import { outlineMarkdown } from "./markdown.js";
import { outlinePlain } from "./plain.js";
import type { Outline, Start } from "./starts.js";

/** Reads a text that ends in a line end. Throws `E_LIMIT` if it is too deeply nested. */
export function readDocument(text: string, syntax: Syntax): Document {
  const lines = splitLines(text);
  const offsets = new Int32Array(lines.length + 1);
  for (const [index, line] of lines.entries()) offsets[index + 1] = offsets[index] + line.length;

  const matter = frontMatterLength(lines);
  const body = lines.slice(matter);
  const outline: Outline =
    syntax === "markdown" ? outlineMarkdown(text.slice(offsets[matter]), body) : outlinePlain(body, syntax);
  if (syntax !== "rst") outline.starts = withBoxes(outline.starts, body, syntax);
  for (const start of outline.starts) start.line += matter;
  if (matter > 0) outline.starts.unshift({ line: 0, kind: "matter", depth: 0 });
  const slice = (from: number, to: number): string => text.slice(offsets[from], offsets[to]);
  return { ...nest(withAnchorsInHeadings(outline.starts, lines), lines, slice), isUnclosed: outline.isUnclosed };
}

/** In lines, with both fences. Between two rules there may be prose as well, so the first line must look like data. */
export function frontMatterLength(lines: readonly string[]): number {
  const fence = /^(---|\+\+\+)[ \t\r]*\n/.exec(lines[0] ?? "")?.[1];
  if (!fence) return 0;
  const end = lines.findIndex((line, index) => index > 0 && [fence, "..."].includes(line.trimEnd()));
  const first = lines.slice(1, end).find((line) => !/^\s*(?:#|$)/.test(line));
  return end > 0 && (first === undefined ? end === 1 : /^\s*(?:[[{]|[^:=]+(?::\s|=))/.test(first)) ? end + 1 : 0;
}

/** The line after the last one before `end` that is not blank. */
function endOfText(lines: readonly string[], first: number, end: number): number {
  let last = end;
  while (last > first && isBlank(lines[last - 1])) last--;
  return last;
}

function withAnchorsInHeadings(starts: readonly Start[], lines: readonly string[]): Start[] {
  const kept: Start[] = [];
  for (const start of starts) {
    const last = kept.at(-1);
    const isAnchored =
      start.kind === "section" &&
      last?.depth === start.depth &&
      last.kind !== "box" &&
      ANCHOR.test(lines[last.line].trimEnd()) &&
      endOfText(lines, last.line, start.line) === last.line + 1;
    if (isAnchored) kept[kept.length - 1] = { ...start, line: last.line };
    else kept.push(start);
  }
  return kept;
}

function newBlock({ kind, line, level = 0 }: Start, parent?: Block, previous?: Block): Block {
  const [index, place] = [previous ? previous.index + 1 : 0, parent?.children.length ?? 0];
  const unknown = { next: undefined, release: undefined, isClosing: false, key: undefined };
  return { kind, gap: "", text: "", source: "", line, index, place, level, parent, children: [], previous, ...unknown };
}

function nest(
  starts: readonly Start[],
  lines: readonly string[],
  slice: (from: number, to: number) => string,
): Omit<Document, "isUnclosed"> {
  const root = newBlock({ kind: "root", line: 0, depth: 0 });
  const blocks = [root];
  const footer = starts.findLastIndex(({ kind, depth }) => kind !== "label" || depth > 0) + 1;
  const open = [{ block: root, depth: -1 }];
  let end = endOfText(lines, 0, starts[0]?.line ?? lines.length);
  root.text = slice(0, end);
  const closeWhile = (isOver: (block: Block, depth: number) => boolean): void => {
    for (let top = open.at(-1); top && isOver(top.block, top.depth); top = open.at(-1)) {
      top.block.source = slice(top.block.line, end);
      open.pop();
    }
  };

  for (const [index, start] of starts.entries()) {
    closeWhile(({ kind, level }, depth) => {
      if (kind !== "section" || depth !== start.depth) return depth >= start.depth;
      return index >= footer || start.kind === "end" || (start.kind === "section" && level >= (start.level ?? 0));
    });
    const previous = blocks[blocks.length - 1];
    const parent = open[open.length - 1].block;
    const block = newBlock(start, parent, previous);
    block.isClosing = index >= footer;
    block.gap = slice(end, start.line);
    end = endOfText(lines, start.line + 1, starts[index + 1]?.line ?? lines.length);
    block.text = slice(start.line, end);
    previous.next = block;
    parent.children.push(block);
    blocks.push(block);
    open.push({ block, depth: start.depth });
  }
  closeWhile(() => true);
  return { root, blocks, tail: slice(end, lines.length) };
}
