import { endOfIndented, indentOf, isBlank } from "../../diff/lines.js";
import type { Syntax } from "../../kinds/table.js";
import { MAX_DEPTH, tooDeep } from "../../model/limits.js";
import { type Pair, readMarkup } from "../../text/markup.js";
import type { Kind } from "../block.js";
import type { Start } from "./starts.js";

/** A notice or tab of MkDocs, which holds the lines that are indented below it. */
const INDENTING = /^\s*(?:(?:!!!|\?\?\?\+?) +\w|===[+!]? ")/;

interface OpenBox {
  last: number;
  /** How many items it is in, and the level of the heading above it. */
  depth: number;
  level: number;
}

/** Makes each pair of tags or the like a box, with the blocks between them as its children and an `end` as the last. */
export function withBoxes(starts: readonly Start[], lines: readonly string[], syntax: Syntax): Start[] {
  const pairs = new Map(readMarkup(lines, syntax).pairs.flatMap((pair) => (pair.isBlock ? [[pair.first, pair]] : [])));
  const boxed: Start[] = [];
  const open: OpenBox[] = [];
  let [next, level, skipped] = [0, 0, 0];
  /** Set after an opening or closing: the next line that is not blank begins a block at this depth. */
  let due: number | undefined;
  const add = (start: Start): void => {
    boxed.push({ ...start, depth: Math.max(start.depth, open.at(-1)?.depth ?? 0) + open.length });
    due = undefined;
  };
  /** A box cannot hold a heading that ends the section around it. */
  const endsSection = ({ last }: Pair): boolean => {
    for (let at = next; starts[at]?.line < last; at++)
      if (starts[at].kind === "section" && (starts[at].level ?? 0) <= level) return true;
    return false;
  };

  for (const [line, text] of lines.entries()) {
    const start = starts[next]?.line === line ? starts[next++] : undefined;
    const around = starts[next - 1];
    if (line < skipped || !around) continue;
    const [pair, box] = [pairs.get(line), open.at(-1)];
    const isProse = around.kind !== "code" || box !== undefined;
    const depth = start?.depth ?? (indentOf(text) === 0 ? 0 : around.depth + Number(around.kind === "item"));
    const opens = (kind: Kind, end: number): void => {
      add({ line, kind, depth });
      [skipped, due] = [end, depth];
    };
    if (box?.last === line) {
      add({ line, kind: "end", depth: box.depth });
      open.pop();
      [level, due] = [box.level, box.depth];
    } else if (pair?.isCode && isProse) opens("code", pair.last + 1);
    else if (pair && isProse && !endsSection(pair)) {
      opens("box", pair.inner);
      if (open.push({ last: pair.last, depth: Math.max(depth, box?.depth ?? 0), level }) > MAX_DEPTH) throw tooDeep();
    } else if (start?.kind === "paragraph" && INDENTING.test(text)) {
      opens("text", Math.min(endOfIndented(lines, line + 1, indentOf(text)), box?.last ?? Infinity));
    } else if (start) {
      add(start);
      if (start.kind === "section") level = start.level ?? 0;
    } else if (due !== undefined && !isBlank(text)) {
      add({ line, kind: around.kind === "paragraph" ? "paragraph" : "text", depth: due });
    }
  }
  return boxed;
}
