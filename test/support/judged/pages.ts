// Pages of documentation as trees, the edits that people make to them, and their spelling in each syntax.

const VOCABULARY =
  "clay kiln glaze wheel slip fire cool dry shelf pot mug bowl trim stir heat the a of and to with".split(" ");
const LEAVES = ["text", "text", "text", "list", "list", "code", "table", "grid", "image", "quote", "terms", "rule"];
const BOXES = ["notice", "notice", "details", "tabs"];
const NOTICES = ["note", "warning", "tip", "danger"];

/** Each block has a word of its own as its id. */
function block(random, kind, depth = 0) {
  const id = random.fresh("b");
  const some = (least, make) => random.list(least + random.int(3), make);
  const words = [id, ...some(kind === "text" ? 7 : 2, () => random.pick(VOCABULARY))];
  const node = { kind, id, words, spans: [], options: {}, type: random.pick(NOTICES), children: [] };
  const inner = () => block(random, random.pick(depth < 2 ? [...LEAVES, ...BOXES] : ["text", "code"]), depth + 1);
  if (kind === "list") node.isNumbered = random.chance(0.4);
  if (kind === "table" || kind === "grid") node.columns = some(2, () => random.fresh("h"));
  const part = { list: "item", table: "row", grid: "row", code: "line", tabs: "tab", terms: "term" }[kind];
  if (part) node.children = some(1, () => block(random, part, depth + 1));
  else if (["section", "notice", "details", "tab"].includes(kind) || (kind === "item" && random.chance(0.2)))
    node.children = random.list(1 + random.int(kind === "section" ? 3 : 2), inner);
  if (kind === "section" && depth === 0 && random.chance(0.3)) node.children.push(block(random, "section", 1));
  return node;
}

export function placesIn(node) {
  return node.children.flatMap((child) => [{ node: child, parent: node }, ...placesIn(child)]);
}

export function generatePage(random) {
  const page = {
    kind: "page",
    children: random.list(1 + random.int(3), () => block(random, "section")),
    names: { link: ["manual"], note: ["aside"], macro: ["Product"] },
    matter: random.chance(0.4) ? { title: "Pots", tags: "[clay]" } : undefined,
    style: { width: random.pick([30, 200]), bullet: "-", underlines: "-~^", indent: 3, isLoose: random.chance(0.5) },
  };
  for (const place of placesIn(page))
    if (random.chance(0.3)) random.pick([EDITS.mark, EDITS.refer])(random, place, page);
  return page;
}

const siblingsOf = ({ node, parent }) => [parent.children, parent.children.indexOf(node)];
const isFree = ({ kind }) => [...LEAVES, ...BOXES].includes(kind);
const hasSentence = ({ kind }) => ["text", "item", "quote"].includes(kind);

function addSpan(random, node, span) {
  const start = 1 + random.int(node.words.length - 1);
  const end = Math.min(node.words.length, start + 1 + random.int(3));
  if (hasSentence(node) && node.spans.every((other) => other.end <= start || end <= other.start))
    node.spans.push({ ...span, start, end });
}

const EDITS = {
  add(random, place) {
    const [siblings, at] = siblingsOf(place);
    const kind = isFree(place.node) ? random.pick([...LEAVES, ...BOXES]) : place.node.kind;
    siblings.splice(at + (random.chance(0.8) ? 1 : 0), 0, block(random, kind, 1));
  },
  addLike(random, place) {
    const [siblings, at] = siblingsOf(place);
    siblings.splice(at + 1, 0, { ...block(random, place.node.kind, 1), type: place.node.type });
  },
  addChild(random, { node }) {
    if (node.kind === "item") node.children.push(block(random, random.pick(["list", "code", "text"]), 2));
    if (node.kind === "section") node.children.push(block(random, "section", 1));
  },
  remove(_, place) {
    const [siblings, at] = siblingsOf(place);
    if (siblings.length > 1) siblings.splice(at, 1);
  },
  reword(random, { node }) {
    node.words.splice(
      1 + random.int(node.words.length),
      random.int(2),
      ...random.list(1 + random.int(2), () => random.fresh("e")),
    );
  },
  move(random, place, page) {
    const [siblings, at] = siblingsOf(place);
    if (siblings.length === 1) return;
    siblings.splice(at, 1);
    const fits = ({ node }) => (isFree(place.node) ? isFree(node) : node.kind === place.node.kind);
    const [home, index] = siblingsOf(random.pick(placesIn(page).filter(fits)) ?? place);
    home.splice(Math.max(0, index), 0, place.node);
  },
  wrap(random, place) {
    const [siblings, at] = siblingsOf(place);
    const count = isFree(siblings[at + 1] ?? {}) && random.chance(0.5) ? 2 : 1;
    const box = block(random, random.pick(["notice", "details"]));
    if (isFree(place.node)) box.children = siblings.splice(at, count, box);
  },
  unwrap(_, place) {
    const [siblings, at] = siblingsOf(place);
    if (["notice", "details"].includes(place.node.kind)) siblings.splice(at, 1, ...place.node.children);
  },
  retype(random, { node }) {
    node.type = random.pick(NOTICES);
    if (node.kind === "list") node.isNumbered = !node.isNumbered;
  },
  configure(random, { node }) {
    const option = [random.pick(["class", "name"]), random.fresh("o")];
    const others = Object.entries(node.options).filter(([name]) => name !== option[0]);
    node.options = Object.fromEntries(random.shuffle([option, ...others]));
  },
  column(random, { node, parent }) {
    const { columns = [] } = node.columns ? node : parent;
    if (columns.length > 2 && random.chance(0.3)) columns.splice(random.int(columns.length), 1);
    else columns.splice(random.int(columns.length + 1), 0, random.fresh("h"));
  },
  mark(random, { node }) {
    if (node.spans.length > 0 && random.chance(0.4)) node.spans.pop();
    else addSpan(random, node, { kind: random.pick(["bold", "italic", "literal", "address"]) });
  },
  refer(random, { node }, page) {
    const kind = random.pick(["link", "note", "macro", "section"]);
    const sections = placesIn(page).filter((place) => place.node.kind === "section");
    addSpan(random, node, {
      kind,
      name: kind === "section" ? random.pick(sections).node.id : random.pick(page.names[kind]),
    });
  },
  define(random, { node }, page) {
    const kind = random.pick(["link", "note", "macro"]);
    const name = random.pick(["Extra", "More"]);
    if (!page.names[kind].includes(name + kind)) page.names[kind].splice(random.int(2), 0, name + kind);
    addSpan(random, node, { kind, name: name + kind });
  },
  rename(random, _, page) {
    const names = page.names[random.pick(["link", "note", "macro"])];
    const [old, name] = [names[0], random.fresh("N")];
    names[0] = name;
    for (const span of placesIn(page).flatMap(({ node }) => node.spans)) if (span.name === old) span.name = name;
  },
  restyle(random, _, { style }) {
    const choices = { width: [30, 45, 200], bullet: ["*"], underlines: ["~^+"], indent: [4], isLoose: [true, false] };
    const name = random.pick(Object.keys(choices));
    style[name] = random.pick(choices[name]);
  },
  matter(random, _, page) {
    page.matter = { ...page.matter, [random.pick(["title", "slug", "tags"])]: `[clay, ${random.fresh("m")}]` };
  },
};
const KINDS_OF_EDIT = [...Object.keys(EDITS), "add", "add", "addLike", "reword", "reword", "mark", "remove"];

/** Most edits are at or beside the block `focus`, so that the two sides' meet. */
export function editPage(random, page, focus, extension) {
  const copy = structuredClone(page);
  for (let count = 1 + random.int(3), text = printPage(page, extension); count > 0; ) {
    const places = placesIn(copy);
    const at = places.findIndex(({ node }) => node.id === focus) + random.pick([0, 0, 0, 1, -1, 2, random.int(20)]);
    EDITS[random.pick(KINDS_OF_EDIT)](random, places.at(at % places.length), copy);
    const before = text;
    text = printPage(copy, extension);
    if (text !== before) count--;
  }
  return copy;
}

const indented = (text, by) => text.replace(/^(?=.)/gm, " ".repeat(by));
const hanging = (marker, text) => marker + indented(text, marker.length).slice(marker.length);
const each = (items, print) => items.map(print).join("");
const attributes = ({ options }) => each(Object.entries(options), ([name, value]) => ` ${name}="${value}"`);
const fields = ({ options }) => each(Object.entries(options), ([name, value]) => `:${name}: ${value}\n`);
const titleOf = ({ words }) => words.join(" ");

/** The header and the rows, and the same padded to columns. */
function cellsOf({ columns, children }) {
  const cell = (row, name, at) =>
    at === 0 ? row.id : at === 1 ? row.words.slice(1).join(" ") : `${name}${row.id.length}`;
  const rows = [columns, ...children.map((row) => columns.map((name, at) => cell(row, name, at)))];
  const widths = columns.map((_, at) => Math.max(...rows.map((cells) => cells[at].length)));
  const line = (cells) => `| ${cells.map((text, at) => text.padEnd(widths[at])).join(" | ")} |\n`;
  return { rows, widths, line };
}

/** A printer gets the node, and `p` with the printed sentence, children and the page's style. */
const MARKDOWN = {
  page: ({ matter }, p) =>
    `${matter ? `---\n${each(Object.entries(matter), ([key, value]) => `${key}: ${value}\n`)}---\n\n` : ""}# Guide\n\n${p.body}\n${p.definitions("link", (name) => `[${name}]: https://example.com/${name}\n`)}${p.definitions("note", (name) => `\n[^${name}]: About ${name}.\n`)}`,
  section: (node, p) => `${"#".repeat(p.level + 2)} ${titleOf(node)}\n\n${p.body}`,
  text: (_, p) => p.sentence,
  quote: (_, p) => p.sentence.replace(/^(?=.)/gm, "> "),
  rule: () => "***\n",
  list: (node, p) =>
    p.parts.map((part, at) => hanging(node.isNumbered ? `${at + 1}. ` : `${p.bullet} `, part)).join(""),
  item: (_, p) => p.sentence + (p.body && `\n${p.body}`),
  code: (node, p) => `\`\`\`${node.type}${attributes(node)}\n${p.parts.join("")}\`\`\`\n`,
  line: ({ words }) => `${words[0]}(${words.slice(1).join(", ")})\n`,
  image: (node) => `<img src="${node.id}.png"${attributes(node)} alt="${titleOf(node)}" />\n`,
  terms: (_, p) => `<dl>\n${p.parts.join("")}</dl>\n`,
  term: (node) => `  <dt>${node.id}</dt>\n  <dd>${node.words.slice(1).join(" ")}</dd>\n`,
  table(node) {
    const { rows, widths, line } = cellsOf(node);
    return each([rows[0], widths.map((width) => "-".repeat(width)), ...rows.slice(1)], line);
  },
  grid: (node) =>
    `<table${attributes(node)}>\n${each(cellsOf(node).rows, (cells) => `  <tr>\n${each(cells, (cell) => `    <td>${cell}</td>\n`)}  </tr>\n`)}</table>\n`,
  notice: (node, p) =>
    node.id.length % 2
      ? `!!! ${node.type}\n${p.gap}${indented(p.body, 4)}`
      : `:::${node.type}\n${p.gap}${p.body}${p.gap}:::\n`,
  details: (node, p) => `<details${attributes(node)}>\n<summary>${titleOf(node)}</summary>\n\n${p.body}\n</details>\n`,
  tabs: (node, p) => `<div${attributes(node)}>\n${p.parts.join(p.gap)}</div>\n`,
  tab: (node, p) => `<section title="${node.id}"${attributes(node)}>\n\n${p.body}\n</section>\n`,
  spans: {
    bold: (text) => `**${text}**`,
    italic: (text) => `_${text}_`,
    literal: (text) => `\`${text}\``,
    address: (text) => `[${text}](https://example.com)`,
    link: (text, name) => `[${text}][${name}]`,
    note: (text, name) => `${text}[^${name}]`,
    macro: (text) => `<kbd>${text}</kbd>`,
    section: (text, _, target) => `[${text}](#${target.words.join("-")})`,
  },
};

const MDX = {
  ...MARKDOWN,
  page: (node, p) =>
    MARKDOWN.page(node, p).replace(
      "# Guide",
      `${p.definitions("macro", (name) => `import ${name} from "./${name}";\n`)}\n# Guide`,
    ),
  notice: (node, p) => `<Callout type="${node.type}"${attributes(node)}>\n${indented(p.body, 2)}</Callout>\n`,
  image: (node) =>
    `<Image\n  src="${node.id}.png"\n${attributes(node).replace(/ (\S+)/g, "  $1\n")}  size={{ width: ${node.words.length} }}\n/>\n`,
  tabs: (node, p) => `<Tabs${attributes(node)}>\n${indented(p.parts.join(p.gap), 2)}</Tabs>\n`,
  tab: (node, p) => `<Tab title="${node.id}"${attributes(node)}>\n\n${p.body}\n</Tab>\n`,
  rule: (node) => `{/* ${titleOf(node)} */}\n`,
  spans: { ...MARKDOWN.spans, macro: (text, name) => `<${name}>${text}</${name}>` },
};

const directive = (head, node, body, p) => `.. ${head}\n${indented(fields(node) + (body && `\n${body}`), p.indent)}`;
const RST = {
  ...MARKDOWN,
  page: (_, p) =>
    `Guide\n=====\n\n${p.body}\n${p.definitions("link", (name) => `.. _${name}: https://example.com/${name}\n`)}${p.definitions("note", (name) => `.. [#${name}] About ${name}.\n`)}${p.definitions("macro", (name) => `.. |${name}| replace:: ${name}\n`)}`,
  section: (node, p) => `${titleOf(node)}\n${(p.underlines[p.level] ?? '"').repeat(titleOf(node).length)}\n\n${p.body}`,
  quote: (_, p) => `.. epigraph::\n\n${indented(p.sentence, p.indent)}`,
  rule: (node) => `.. ${titleOf(node)}\n`,
  item: (_, p) => p.sentence + (p.body && `\n${p.body}\n`),
  code: (node, p) =>
    node.id.length % 2
      ? `Run ${node.id}::\n\n${indented(p.parts.join(""), p.indent)}`
      : directive("code::", node, p.parts.join(""), p),
  image: (node, p) => directive(`figure:: ${node.id}.png`, node, `${titleOf(node)}\n`, p),
  terms: (_, p) => p.parts.join(p.gap),
  term: (node, p) => `${node.id}\n${indented(`${node.words.slice(1).join(" ")}\n`, p.indent)}`,
  table(node, p) {
    const { rows, widths } = cellsOf(node);
    const line = (cells) =>
      `${cells
        .map((text, at) => text.padEnd(widths[at]))
        .join("  ")
        .trimEnd()}\n`;
    const rule = widths.map((width) => "=".repeat(width));
    if (node.id.length % 2) return each([rule, rows[0], rule, ...rows.slice(1), rule], line);
    return directive(
      "list-table::",
      node,
      each(rows, (cells) =>
        hanging(
          "* ",
          each(cells, (cell) => `- ${cell}\n`),
        ),
      ),
      p,
    );
  },
  grid(node) {
    const { rows, widths, line } = cellsOf(node);
    const rule = (sign) => `+${each(widths, (width) => `${sign.repeat(width + 2)}+`)}\n`;
    return rule("-") + each(rows, (cells, at) => line(cells) + rule(at === 0 ? "=" : "-"));
  },
  notice: (node, p) => directive(`${node.type}::`, node, p.body, p),
  details: (node, p) => directive(`admonition:: ${titleOf(node)}`, node, p.body, p),
  tabs: (_, p) => directive("container:: tabs", { options: {} }, p.body, p),
  tab: (node, p) => directive(`container:: ${node.id}`, { options: {} }, p.body, p),
  spans: {
    bold: (text) => `**${text}**`,
    italic: (text) => `*${text}*`,
    literal: (text) => `\`\`${text}\`\``,
    address: (text) => `\`${text} <https://example.com>\`__`,
    link: (text, name) => `${text} ${name}_`,
    note: (text, name) => `${text} [#${name}]_`,
    macro: (text, name) => `${text} |${name}|`,
    section: (text, _, target) => `${text} \`${titleOf(target)}\`_`,
  },
};

/** A block inside one of its kind needs a longer delimiter. */
function delimited(sign, body) {
  const inner = body.match(new RegExp(`^[${sign}]{4,}$`, "gm")) ?? [];
  const line = `${sign.repeat(Math.max(3, ...inner.map(({ length }) => length)) + 1)}\n`;
  return line + body + line;
}
const ADOC = {
  ...MARKDOWN,
  page: (_, p) => `= Guide\n${p.definitions("macro", (name) => `:${name}: ${name}\n`)}\n${p.body}`,
  section: (node, p) => `[[${node.id}]]\n${"=".repeat(p.level + 2)} ${titleOf(node)}\n\n${p.body}`,
  quote: (_, p) => delimited("_", p.sentence),
  rule: () => "'''\n",
  list: (node, p) => each(p.parts, (part) => `${node.isNumbered ? "." : "*"} ${part}`),
  item: (_, p) => p.sentence + each(p.parts, (part) => `+\n${part}`),
  code: (node, p) => `[source,${node.type}]\n${delimited("-", p.parts.join(""))}`,
  image: (node) => `image::${node.id}.png[${titleOf(node)}]\n`,
  terms: (_, p) => p.parts.join(p.gap),
  term: (node) => `${node.id}:: ${node.words.slice(1).join(" ")}\n`,
  table: (node) => `|===\n${each(cellsOf(node).rows, (cells) => `|${cells.join(" |")}\n`)}|===\n`,
  grid: (node) =>
    `|===\n${cellsOf(node)
      .rows.map((cells) => each(cells, (cell) => `|${cell}\n`))
      .join("\n")}|===\n`,
  notice: (node, p) => `[${node.type.toUpperCase()}]\n${delimited("=", p.body)}`,
  details: (node, p) => `.${titleOf(node)}\n${delimited("*", p.body)}`,
  tabs: (_, p) => p.body,
  tab: (node, p) => `ifdef::${node.id}[]\n${p.body}endif::[]\n`,
  spans: {
    ...MARKDOWN.spans,
    address: (text) => `https://example.com[${text}]`,
    link: (text) => text,
    note: (text) => `footnote:[${text}]`,
    macro: (text, name) => `${text} {${name}}`,
    section: (text, name) => `<<${name},${text}>>`,
  },
};

const environment = (name, body, rest = "") => `\\begin{${name}}${rest}\n${body}\\end{${name}}\n`;
const tabular = (node) =>
  environment(
    "tabular",
    each(cellsOf(node).rows, (cells) => `  ${cells.join(" & ")} \\\\\n`),
    `{${"l".repeat(node.columns.length)}}`,
  );
const TEX = {
  ...MARKDOWN,
  page: (_, p) =>
    `\\documentclass{article}\n${p.definitions("macro", (name) => `\\newcommand{\\${name.replace(/\d/g, (digit) => "abcdefghij"[digit])}}{x}\n`)}\n${environment("document", `\n${p.body}\n`)}`,
  section: (node, p) =>
    `\\${"sub".repeat(Math.min(2, p.level))}section{${titleOf(node)}}\n\\label{${node.id}}\n\n${p.body}`,
  quote: (_, p) => environment("quote", p.sentence),
  rule: (node) => `% ${titleOf(node)}\n`,
  list: (node, p) =>
    environment(
      node.isNumbered ? "enumerate" : "itemize",
      each(p.parts, (part) => indented(`\\item ${part}`, 2)),
    ),
  code: (_, p) => environment("verbatim", p.parts.join("")),
  image: (node) => environment("figure", `  \\includegraphics{${node.id}}\n  \\caption{${titleOf(node)}}\n`),
  terms: (_, p) => environment("description", p.parts.join("")),
  term: (node) => `  \\item[${node.id}] ${node.words.slice(1).join(" ")}\n`,
  table: tabular,
  grid: (node) => environment("table", tabular(node)),
  notice: (node, p) => environment(node.type, p.body),
  details: (node, p) => `\\todo{${titleOf(node)}\n${p.body}}\n`,
  tabs: (_, p) => environment("columns", p.parts.join(p.gap)),
  tab: (node, p) => environment("column", p.body, `{${node.id}}`),
  spans: {
    bold: (text) => `\\textbf{${text}}`,
    italic: (text) => `\\emph{${text}}`,
    literal: (text) => `$${text}$`,
    address: (text) => `\\href{https://example.com}{${text}}`,
    link: (text) => `\`\`${text}''`,
    note: (text) => `\\footnote{${text}}`,
    macro: (text, name) => `${text} \\${name.replace(/\d/g, (digit) => "abcdefghij"[digit])}{}`,
    section: (text, name) => `${text}~\\ref{${name}}`,
  },
};

const PRINTERS = { md: MARKDOWN, mdx: MDX, rst: RST, adoc: ADOC, tex: TEX };

function wrapped(text, width) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length > 0 && lines.at(-1).length + word.length < width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return `${lines.join("\n")}\n`;
}

/** The text of a page, or of one of its blocks. Only names that are used are defined, and only what is there is linked. */
export function printPage(page, extension, top = page) {
  const printers = PRINTERS[extension];
  const nodes = placesIn(page).map(({ node }) => node);
  const isShown = (span, node) => span.start < node.words.length;
  const used = nodes.flatMap((node) => node.spans.filter((span) => isShown(span, node)).map(({ name }) => name));
  const definitions = (kind, print) =>
    each(
      page.names[kind].filter((name) => used.includes(name)),
      print,
    );
  const sentenceOf = (node) => {
    const words = [...node.words];
    for (const { kind, name, start, end } of node.spans
      .filter((span) => isShown(span, node))
      .sort((a, b) => b.start - a.start)) {
      const target = nodes.find(({ id }) => id === name);
      const text = words.slice(start, end).join(" ");
      if (kind !== "section" || target) words.splice(start, end - start, printers.spans[kind](text, name, target));
    }
    return wrapped(`${words.join(" ")}.`, page.style.width);
  };
  const print = (node, level) => {
    const parts = node.children.map((child) =>
      child.kind === "row" ? "" : print(child, level + Number(node.kind === "section")),
    );
    const { style } = page;
    const gap = style.isLoose ? "\n" : "";
    return printers[node.kind](node, {
      ...style,
      gap,
      level,
      parts,
      body: parts.join("\n"),
      sentence: node.words && sentenceOf(node),
      definitions,
    });
  };
  return print(top, 0);
}
