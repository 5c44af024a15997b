import { endOfIndented, indentOf, isBlank } from "../../diff/lines.js";
import type { Syntax } from "../../kinds/table.js";
import { MAX_DEPTH, tooDeep } from "../../model/limits.js";
import { ANCHOR, ITEM_MARKER, type Kind, LABEL } from "../block.js";
import type { Outline } from "./starts.js";

type PlainSyntax = Exclude<Syntax, "markdown">;

const UNDERLINE = /^([=\-~^"'#*+_.:])\1{2,}\s*$/;
const PREFIXED_HEADING: Partial<Record<PlainSyntax, RegExp>> = { adoc: /^(={1,6}|#{1,6}) +\S/, txt: /^(#{1,6}) +\S/ };
const FENCE: Partial<Record<PlainSyntax, RegExp>> = {
  adoc: /^(```(?=[^`]*$)|(?:-{4,}|={4,}|\*{4,}|_{4,}|\.{4,}|\+{4,}|\/{4,}|\|={3,})(?=\s*$))/,
  txt: /^\s*(```)[^`]*$/,
};
const DIRECTIVE = /^\s*\.\.(?:\s|$)/;
const PROSE_DIRECTIVE =
  /^\s*\.\. (?:note|warning|tip|hint|important|caution|attention|danger|error|todo|seealso|admonition|deprecated|version\w+|container|topic|sidebar|only|dropdown|tabs?|tab-\w+)::/;
const TEX_LEVELS = ["part", "chapter", "section", "subsection", "subsubsection"];

/** Headings, list items and literal blocks of reStructuredText, AsciiDoc, LaTeX and plain text. */
export function outlinePlain(lines: readonly string[], syntax: PlainSyntax): Outline {
  const outline: Outline = { starts: [], isUnclosed: false };
  /** The ways of underlining, in the order in which they turn up, which gives their levels. */
  const styles: string[] = [];
  /** For each open item, the deepest indentation that ends it. */
  const items: number[] = [];
  let isInBlock = false;

  const add = (line: number, kind: Kind, indent: number, level?: number): void => {
    while (indent <= (items.at(-1) ?? -1)) items.pop();
    outline.starts.push({ line, kind, depth: items.length, level });
    // One stray space makes no child.
    if (kind === "item" && items.push(indent + 1) > MAX_DEPTH) throw tooDeep();
    isInBlock = kind === "item" || kind === "paragraph";
  };
  const underlinedAt = (at: number): { end: number; level: number } | undefined => {
    const title = UNDERLINE.test(lines[at]) ? at + 1 : at;
    const mark = UNDERLINE.exec(lines[title + 1] ?? "")?.[1];
    if (
      !mark ||
      isBlank(lines[title]) ||
      (title === at ? /^ ?(?:[-*+] |\t)|^ {2}/.test(lines[at]) : mark !== lines[at][0])
    )
      return undefined;
    const style = mark.repeat(1 + title - at);
    if (!styles.includes(style)) styles.push(style);
    return { end: title + 2, level: styles.indexOf(style) + 1 };
  };

  /** In LaTeX neither bullets nor indentation mean anything. */
  const readTex = (at: number): number => {
    const command = /^\s*\\([a-z]+)/.exec(lines[at])?.[1] ?? "";
    if (TEX_LEVELS.includes(command)) add(at, "section", 0, TEX_LEVELS.indexOf(command) + 1);
    else if (command === "item" || !isInBlock) add(at, command === "item" ? "item" : "paragraph", 0);
    return at + 1;
  };

  /** Gives the line after what it read. */
  const read = (at: number): number => {
    const line = lines[at];
    const indent = indentOf(line);
    const fence = FENCE[syntax]?.exec(line)?.[1];
    if (fence) {
      // In AsciiDoc, the line before says what kind of block it is.
      const last = outline.starts.at(-1);
      if (isInBlock && last?.kind === "paragraph" && lines[last.line].startsWith("[")) last.kind = "code";
      else add(at, "code", syntax === "adoc" && isInBlock ? Infinity : indent);
      isInBlock = false;
      for (let end = at + 1; end < lines.length; end++) if (lines[end].trim() === fence) return end + 1;
      outline.isUnclosed = true;
      return lines.length;
    }
    const prefix = PREFIXED_HEADING[syntax]?.exec(line)?.[1];
    const mayBeTitle = syntax !== "adoc" && (!isInBlock || items.length > 0 || ANCHOR.test(lines[at - 1].trimEnd()));
    const heading = prefix ? { end: at + 1, level: prefix.length } : mayBeTitle ? underlinedAt(at) : undefined;
    if (heading) {
      add(at, "section", 0, heading.level);
      return heading.end;
    }
    if (syntax === "rst" && DIRECTIVE.test(line) && !isInBlock) {
      const kind = LABEL.test(line) ? "label" : PROSE_DIRECTIVE.test(line) ? "box" : "code";
      add(at, kind, indent);
      if (kind !== "box") return endOfIndented(lines, at + 1, indent);
      if (items.push(indent) > MAX_DEPTH) throw tooDeep();
      // Its own text is its options, or the sentence that begins on its line.
      const isOwn = (next = ""): boolean =>
        indentOf(next) > indent && (/::\s*$/.test(line) ? /^\s*:[\w-]+:\s/ : /\S/).test(next);
      let end = at + 1;
      while (isOwn(lines[end])) end++;
      return end;
    }
    const marker = ITEM_MARKER.exec(line)?.[2];
    if (marker && (syntax === "adoc" || !/^\.|\*\*/.test(marker))) {
      // AsciiDoc nests by repeating the bullet.
      add(at, "item", syntax === "adoc" && /^[*.]/.test(marker) ? 2 * (marker.length - 1) : indent);
    } else if (!isInBlock) {
      const intro = outline.starts.length > 0 ? lines[lastWritten(lines, at)] : "";
      const isLiteral = syntax === "rst" && /::\s*$/.test(intro) && !DIRECTIVE.test(intro) && indent > indentOf(intro);
      const isSetIn = syntax !== "rst" && items.length === 0 && indent >= (syntax === "adoc" ? 1 : 4);
      add(at, isLiteral || isSetIn ? "code" : "paragraph", indent);
      if (isLiteral || isSetIn) return endOfIndented(lines, at + 1, indent - 1);
    }
    return at + 1;
  };

  for (let at = 0; at < lines.length; ) {
    if (!isBlank(lines[at])) at = syntax === "tex" ? readTex(at) : read(at);
    else {
      isInBlock = false;
      at++;
    }
  }
  return outline;
}

function lastWritten(lines: readonly string[], before: number): number {
  let line = before - 1;
  while (line > 0 && isBlank(lines[line])) line--;
  return line;
}
