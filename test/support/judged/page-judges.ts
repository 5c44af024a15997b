import { compileSync } from "@mdx-js/mdx";
import { load } from "js-yaml";
import MarkdownIt from "markdown-it";
import { parseFragment } from "parse5";

// Each judge gives what is wrong with a page, by other means than the product's own checks, or else undefined.

const markdown = new MarkdownIt({ html: true });
const namesIn = (text, pattern) => [...text.matchAll(pattern)].map((found) => found[1]);

function faultOfNames(text, uses, defines) {
  const defined = namesIn(text, defines);
  if (new Set(defined).size < defined.length) return "name defined twice";
  return namesIn(text, uses).some((name) => !defined.includes(name)) ? "name not defined" : undefined;
}

/** `nameOf` gives the name of a mark, and whether it closes, given the innermost open one. */
function faultOfNesting(marks, read) {
  const open = [];
  for (const mark of marks ?? []) {
    const [name, closes] = read(mark, open.at(-1));
    if (!closes) open.push(name);
    else if (open.pop() !== name) return "closing without its opening";
  }
  return open.length > 0 ? "opening without its closing" : undefined;
}

function faultOfHtml(html) {
  const errors = [];
  const elementsIn = (node) => node.childNodes?.flatMap((child) => [child, ...elementsIn(child)]) ?? [];
  const nodes = elementsIn(
    parseFragment(html, { sourceCodeLocationInfo: true, onParseError: ({ code }) => errors.push(code) }),
  );
  if (errors.length > 0) return errors[0];
  const written = nodes.filter(({ tagName }) => tagName && !["img", "hr", "br", "tbody"].includes(tagName));
  const closings = html.match(/<\/(?!tbody)/g) ?? [];
  if (written.some((node) => !node.sourceCodeLocation?.endTag) || closings.length !== written.length)
    return "unbalanced tags";
  const PARENTS = { tr: /^t(?:body|head)$/, dt: /^dl$/, dd: /^dl$/, summary: /^details$/, section: /^div$/ };
  if (written.some(({ tagName, parentNode }) => PARENTS[tagName]?.test(parentNode.tagName) === false))
    return "tag outside its parent";
  for (const table of nodes.filter(({ tagName }) => tagName === "table")) {
    const rows = elementsIn(table).filter(({ tagName }) => tagName === "tr");
    if (new Set(rows.map((row) => row.childNodes.filter(({ tagName }) => tagName).length)).size > 1)
      return "uneven rows";
  }
  const prose = nodes.filter(({ value, parentNode }) => value && parentNode.tagName !== "code");
  return prose.some(({ value }) => /[*_`|[\]>]/.test(value)) ? "markup shown as text" : undefined;
}

function withoutFrontMatter(text) {
  return text.replace(/^---\n(.*?)---\n/s, (_, matter) => (load(matter) ? "" : "?"));
}

/** MkDocs reads what is indented under a notice as Markdown. */
function withoutNotices(text) {
  const flat = text.replace(/^( *)!!! \w+\n((?:\n*\1 {4}.*\n)+)/m, (_, __, body) => body.replace(/^ {4}/gm, ""));
  return flat === text ? text : withoutNotices(flat);
}

function faultOfLinks(text) {
  const anchors = namesIn(text, /^#+ (.*)/gm).map((title) => title.replaceAll(" ", "-"));
  if (namesIn(text, /\]\(#([^)]*)/g).some((name) => !anchors.includes(name))) return "anchor not defined";
  return (
    faultOfNames(text, /\[\^(\w+)\](?!:)/g, /^\[\^(\w+)\]:/gm) ?? faultOfNames(text, /\]\[(\w+)\]/g, /^\[(\w+)\]:/gm)
  );
}

function faultOfMarkdown(page) {
  const text = withoutNotices(withoutFrontMatter(page));
  const tables = text.match(/(?:^ *\|.*\n)+/gm) ?? [];
  if (
    tables.some(
      (table) =>
        new Set(
          table
            .trim()
            .split("\n")
            .map((row) => row.split("|").length),
        ).size > 1,
    )
  )
    return "uneven rows";
  if (text.includes("!!!")) return "empty notice";
  return (
    faultOfLinks(text) ??
    faultOfNesting(text.match(/:::\w*/g), (mark) => [":::", mark === ":::"]) ??
    faultOfHtml(markdown.render(text.replace(/^\[\^.*|\[\^\w+\]/gm, "").replace(/^( *):::.*/gm, "\n$1notice\n")))
  );
}

function faultOfMdx(page) {
  const text = withoutFrontMatter(page);
  compileSync(text);
  return (
    faultOfLinks(text) ??
    faultOfNames(text, /<(?!Tabs?|Callout|Image)([A-Z]\w*)/g, /^import (\w+)/gm) ??
    (/<\w+[^<>]*\s(\w+)=[^<>]*\s\1=/.test(text) ? "attribute twice" : undefined)
  );
}

function faultOfAsciidoc(text) {
  const read = (mark, open) => (mark.includes("::") ? ["if", mark.startsWith("end")] : [mark, mark === open]);
  return (
    faultOfNesting(text.match(/^(?:([-=*_])\1{3,}$|\|===$|ifdef::|endif::)/gm), read) ??
    faultOfNames(text, /<<(\w+)/g, /^\[\[(\w+)/gm) ??
    faultOfNames(text, /\{(\w+)\}/g, /^:(\w+):/gm) ??
    (/^\[(?:source.*|[A-Z]+)\]\n(?!----|====)|^\+\n$/m.test(text) ? "attribute without its block" : undefined)
  );
}

function faultOfTex(text) {
  const read = (mark, open) =>
    mark === "$" ? ["$", open === "$"] : [/\{(\w+)/.exec(mark)?.[1] ?? "{", mark === "}" || mark.startsWith("\\end")];
  const tables = [...text.matchAll(/\{tabular\}\{(l+)\}\n(.*?)\n *\\end/gs)];
  const outsideLists = (rest) => {
    const less = rest.replace(
      /\\begin\{(itemize|enumerate|description)\}\s*\\item(?:(?!\\begin\{(?:itemize|enum|desc)).)*?\\end\{\1\}/s,
      "",
    );
    return less === rest ? rest : outsideLists(less);
  };
  return (
    faultOfNesting(text.match(/\\(?:begin|end)\{\w+\}|[{}$]/g), read) ??
    faultOfNames(text, /\\ref\{(\w+)/g, /\\label\{(\w+)/g) ??
    faultOfNames(text, /\\([A-Z]\w*)\{\}/g, /\\newcommand\{\\(\w+)/g) ??
    (tables.some(([, columns, rows]) => rows.split("\n").some((row) => row.split("&").length !== columns.length))
      ? "uneven rows"
      : undefined) ??
    (/\\item|\{(?:itemize|enumerate|description)/.test(outsideLists(text)) ? "item outside a list" : undefined)
  );
}

const JUDGES = { md: faultOfMarkdown, mdx: faultOfMdx, adoc: faultOfAsciidoc, tex: faultOfTex };

export function faultOf(text, extension) {
  try {
    return JUDGES[extension](text);
  } catch (error) {
    return error.ruleId ?? error.name;
  }
}
