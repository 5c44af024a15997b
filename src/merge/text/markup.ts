import { countLineEnds } from "../diff/lines.js";
import type { Syntax } from "../kinds/table.js";

/** A tag, fence, directive or environment, with what closes it. Lines count from 0. */
export interface Pair {
  first: number;
  /** The line after the opening, which can span several. */
  inner: number;
  last: number;
  /** What it holds is not prose. */
  isCode: boolean;
  /** The opening begins a line, and the closing has a later one to itself. */
  isBlock: boolean;
}

export interface Markup {
  /** In the order in which they close. */
  pairs: Pair[];
  /** The name of each opening or closing that lacks the other. */
  unmatched: string[];
  /** The text without fenced code, inline code and comments. It has as many lines. */
  prose: string;
}

const FENCE = /^[\s>]*(?:(?:[-*+]|\d+[.)]) +)?(`{3,}(?=[^`]*$)|~{3,}(?= ?\w|\s*$)|\$\$(?=\s*$))(.*)/s;
export const INLINE_CODE = /(?<![`\\])(`{1,3})(?!`)(?:[^\n]|\n(?!\s*\n)){1,1000}?(?<!`)\1(?!`)/g;
const ATTRIBUTES = String.raw`(?:"[^"]{0,2000}"|'[^'\n]{0,500}'|\{(?:[^{}]|\{[^{}]{0,500}\}){0,2000}\}|[^<>"'{]){0,1000}`;
export const TAG = new RegExp(String.raw`<(/?)([A-Za-z][\w.-]*)(?=[\s/>])(${ATTRIBUTES})>`, "g");
/** The first group of each is set in a closing, and the second is the name, if it has one. */
const DELIMITER = new RegExp(
  [
    TAG.source,
    String.raw`\\(?:begin|(end))\{([\w*]+)\}`,
    String.raw`\{%-?\s*(end|/)?([\w-]+)[^%\n]{0,500}%\}`,
    String.raw`\{\{[<%]\s*(/)?([\w-]+)[^}\n]{0,500}\}\}`,
    String.raw`^(?:(end)if::\S*\[\]|ifn?def::\S*\[\]|ifeval::)`,
    String.raw`(?<=^[ \t]{0,80})(?:(:{3,}[ \t\r]*$)|:{3,})`,
  ].join("|"),
  "gm",
);
export const TEX_COMMENT = /(?<!\\)%.*/g;
const VOID = /^(?:area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)$/;
const CODE =
  /^(?:pre|code|script|style|svg|highlight|raw|[vV]erbatim|lstlisting|minted|tikzpicture|(?:equation|align|gather|multline|eqnarray|displaymath)\*?)$/;

function lineEndsOf(text: string): string {
  return "\n".repeat(countLineEnds(text));
}

/** Finds what opens and closes in Markdown, HTML, JSX, LaTeX and the common template languages. */
export function readMarkup(lines: readonly string[], syntax?: Syntax): Markup {
  const markup: Markup = { pairs: [], unmatched: [], prose: "" };
  // In LaTeX a backtick opens a quotation.
  if (syntax === "tex") markup.prose = lines.join("").replace(TEX_COMMENT, "").replaceAll("`", "'");
  else {
    const unfenced = withoutFences(lines, markup).replace(INLINE_CODE, (code) => `\0${lineEndsOf(code)}`);
    markup.prose = withoutComments(unfenced, markup);
  }
  pairDelimiters(markup);
  return markup;
}

function withoutFences(lines: readonly string[], { pairs, unmatched }: Markup): string {
  let open: { first: number; mark: string } | undefined;
  const kept = lines.map((line, at) => {
    const [, mark, rest] = FENCE.exec(line) ?? [];
    // Tildes right below text underline it.
    const isUnderline = !open && mark?.[0] === "~" && rest.trim() === "" && /\w/.test(lines[at - 1] ?? "");
    if (!open && (!mark || isUnderline)) return line;
    if (!open) open = { first: at, mark };
    else if (mark?.startsWith(open.mark) && rest.trim() === "") {
      pairs.push({ first: open.first, inner: open.first + 1, last: at, isCode: true, isBlock: false });
      open = undefined;
    }
    return "\n";
  });
  if (open) unmatched.push("fence");
  return kept.join("");
}

function withoutComments(text: string, { unmatched }: Markup): string {
  let [kept, at] = ["", 0];
  for (let start = text.indexOf("<!--"); start >= 0; start = text.indexOf("<!--", at)) {
    const end = text.indexOf("-->", start);
    if (end < 0) {
      unmatched.push("<!--");
      break;
    }
    kept += text.slice(at, start) + lineEndsOf(text.slice(start, end));
    at = end + "-->".length;
  }
  kept += text.slice(at);
  if (kept.includes("-->")) unmatched.push("-->");
  return kept;
}

function pairDelimiters({ prose, pairs, unmatched }: Markup): void {
  const open: { name: string; first: number; inner: number; beginsLine: boolean }[] = [];
  const counts = new Map<string, number>();
  const count = (name: string, by: number): unknown => counts.set(name, (counts.get(name) ?? 0) + by);
  let [line, lineStart, lineEnd] = [0, 0, prose.indexOf("\n")];
  for (const found of prose.matchAll(DELIMITER)) {
    const [text, slash, tag, attributes, end, environment, endOfTag, liquid, slashOfCode, shortcode, endif, bare] =
      found;
    const name = tag ?? environment ?? liquid ?? shortcode ?? (text.startsWith(":") ? ":::" : "ifdef");
    if (tag && (VOID.test(tag) || attributes.endsWith("/"))) continue;
    for (; lineEnd >= 0 && lineEnd < found.index; line++) {
      lineStart = lineEnd + 1;
      lineEnd = prose.indexOf("\n", lineStart);
    }
    const beginsLine = /^[ \t]*$/.test(prose.slice(lineStart, found.index));
    if (!(slash || end || endOfTag || slashOfCode || endif || bare)) {
      open.push({ name, first: line, inner: line + countLineEnds(text) + 1, beginsLine });
      count(name, 1);
      continue;
    }
    if (!counts.get(name)) unmatched.push(name);
    while (counts.get(name)) {
      const top = open.pop() as (typeof open)[number];
      count(top.name, -1);
      if (top.name !== name) {
        unmatched.push(top.name);
        continue;
      }
      const isAlone = beginsLine && prose.slice(found.index + text.length, lineEnd).trim() === "";
      const isBlock = top.beginsLine && isAlone && line >= top.inner;
      pairs.push({ first: top.first, inner: top.inner, last: line, isCode: CODE.test(name), isBlock });
      break;
    }
  }
  for (const { name } of open) unmatched.push(name);
}
