import type { Syntax } from "../../kinds/table.js";
import type { Page } from "./references.js";

// What opens and closes besides the tags, fences and environments that `readMarkup` pairs.

const MARK = /\\ (?=\w)|\\[^\n]|!?\[|\][([]?|[(){}`$]|\*\*|~~|(?<!\w)[*_](?=\w)|(?<=[\w.\0])[*_](?!\w)|<\/?\w+>/g;
const OPENINGS: Partial<Record<string, string>> = { ")": "(", "]": "[", "}": "{" };
const MAX_OPEN = 100;
const ADOC_DELIMITER = /^(?:([-=*_.+/])\1{3,}|--|\|===+)(?=\s*$)/gm;

/** Marks that must close within their paragraph or item, and not across each other. Whole spans of code are gone by now. */
function unmatchedInParagraph(paragraph: string, syntax: Syntax): string[] {
  const unmatched: string[] = [];
  const open: string[] = [];
  const close = (mark: string): void => {
    const at = open.lastIndexOf(mark);
    unmatched.push(...(at >= 0 ? open.splice(at).slice(1) : mark.startsWith("<") ? [] : [mark]));
  };
  for (const { 0: mark, index } of paragraph.matchAll(MARK)) {
    // A backslash that ended a line has no meaning within one.
    if (mark === "\\ " && syntax === "markdown") unmatched.push(mark);
    if (mark[0] === "\\" || (mark === "$" && syntax !== "tex")) continue;
    if (mark.startsWith("</")) close(mark.replace("/", ""));
    else if (OPENINGS[mark[0]]) {
      const isImage = open.at(-1) === "![";
      close(isImage ? "![" : (OPENINGS[mark[0]] ?? ""));
      if (mark.length > 1 && !isImage && open.includes("[")) unmatched.push("link in a link");
      if (mark.length > 1) open.push(mark[1]);
    } else if (/^[*_~$]/.test(mark) && open.includes(mark) && /\S/.test(paragraph[index - 1])) close(mark);
    else if (open.push(mark) > MAX_OPEN) unmatched.push(...open.splice(0));
  }
  // A tag can close in a later paragraph.
  return [...unmatched, ...open.filter((mark) => !mark.startsWith("<"))];
}

function unmatchedInAsciidoc(text: string): string[] {
  const open: string[] = [];
  for (const [mark] of text.matchAll(ADOC_DELIMITER)) {
    if (open.at(-1) === mark) open.pop();
    // Nothing opens inside a listing, a literal block or a comment.
    else if (!/^[-.+/]{4}/.test(open.at(-1) ?? "")) open.push(mark);
  }
  return open.map((mark) => mark[0]);
}

/** A command's argument and an environment may each hold the other, but never cross. */
function crossedInTex(prose: string): string[] {
  const open: string[] = [];
  return [...prose.matchAll(/\\(begin|end)\{[^{}]*\}|\\.|[{}]/g)].flatMap(([mark, edge = mark]) => {
    if (edge === "begin" || edge === "{") open.push(edge);
    const opening = edge === "end" ? "begin" : edge === "}" && "{";
    return opening && open.pop() !== opening ? "crossed" : [];
  });
}

/** The name of each mark that lacks its other half. */
export function unbalanced({ text, prose }: Page, syntax: Syntax): string[] {
  const paragraphs = prose.split(/\n(?=[ \t\r]*\n|[ \t]*[-*+] )/);
  // The argument of a command can hold several paragraphs.
  const braces = Math.abs(prose.split("{").length - prose.split("}").length);
  return [
    ...paragraphs.flatMap((paragraph) => unmatchedInParagraph(paragraph, syntax)),
    ...new Array<string>(braces).fill("braces"),
    ...(syntax === "adoc" ? unmatchedInAsciidoc(text) : []),
    ...(syntax === "tex" ? crossedInTex(prose) : []),
  ];
}
