import MarkdownIt, { type Token } from "markdown-it";
import { MAX_DEPTH, tooDeep } from "../../model/limits.js";
import { type Kind, LABEL } from "../block.js";
import type { Outline } from "./starts.js";

const KINDS: Partial<Record<string, Kind>> = {
  heading_open: "section",
  list_item_open: "item",
  paragraph_open: "paragraph",
  fence: "code",
  code_block: "code",
  table_open: "table",
  tr_open: "row",
  blockquote_open: "text",
  html_block: "text",
  hr: "text",
};
/** The parser counts a list and its item as a level each. */
const MAX_NESTING = 2 * MAX_DEPTH;

let parser: InstanceType<typeof MarkdownIt> | undefined;

/** The parser's tokens take far more memory than blocks, so they are taken from it as each outer block ends. */
function parse(text: string, take: (tokens: Token[]) => void): void {
  if (!parser) {
    // Definitions are read from paragraphs instead, which finds footnotes too.
    parser = new MarkdownIt({ html: true, maxNesting: MAX_NESTING }).disable("reference");
    parser.block.ruler.before("table", "take", ({ level, tokens, env }) => {
      if (level === 0) (env.take as typeof take)(tokens.splice(0));
      return false;
    });
  }
  const rest: Token[] = [];
  parser.block.parse(text.replaceAll("\r", " "), parser, { take }, rest);
  take(rest);
}

export function outlineMarkdown(text: string, lines: readonly string[]): Outline {
  const outline: Outline = { starts: [], isUnclosed: false };
  let depth = 0;
  let quotes = 0;
  const add = (line: number, kind: Kind, level?: number): void => {
    // What begins on an item's first line is the item's own text, and a table's first row is the table's.
    if (outline.starts.at(-1)?.line !== line) outline.starts.push({ line, kind, depth, level });
  };

  const read = ({ type, map, tag, level, content, markup }: Token): void => {
    if (level >= MAX_NESTING - 1) throw tooDeep();
    const kind = KINDS[type];
    if (kind && map && quotes === 0) {
      const [first, end] = map;
      if (kind === "section") add(first, depth === 0 ? kind : "text", Number(tag[1]));
      else if (kind !== "paragraph" || !LABEL.test(lines[first])) add(first, kind);
      else for (let line = first; line < end; line++) if (LABEL.test(lines[line])) add(line, "label");
      if (type === "fence" && depth === 0 && end === lines.length) {
        outline.isUnclosed = end === first + 1 || !lines[end - 1].includes(markup) || content.endsWith(lines[end - 1]);
      }
    }
    if (type.startsWith("blockquote")) quotes += type.endsWith("open") ? 1 : -1;
    else if (quotes === 0 && /^(?:list_item|table)_/.test(type)) depth += type.endsWith("open") ? 1 : -1;
  };
  parse(text, (tokens) => tokens.forEach(read));
  return outline;
}
