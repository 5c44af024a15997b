import { load } from "js-yaml";

// A generated document is a tree of plain objects. Every entry has an id, by which edits find it in any copy.

function scalar(random) {
  const kind = random.pick(["word", "word", "number", "quoted", "lines", "null"]);
  if (kind === "number") return { value: 1000 + Number(random.fresh("").slice(0, -1)) };
  if (kind === "lines") return { value: random.list(2 + random.int(2), () => `${random.fresh()}\n`).join("") };
  return kind === "null" && random.chance(0.3) ? { value: null } : { value: random.fresh(), quoted: kind === "quoted" };
}

function entry(random, depth, inArray) {
  const node = depth > 0 && random.chance(0.4) ? collection(random, depth - 1) : scalar(random);
  if (inArray && node.value === null) node.value = random.fresh();
  if (inArray && node.entries && !node.isArray) {
    node.entries.unshift({ id: random.fresh("e"), key: "name", node: { value: random.fresh() }, fixed: true });
  }
  return {
    id: random.fresh("e"),
    key: random.fresh("k"),
    node,
    above: random.chance(0.15) ? random.fresh("c") : undefined,
    beside: random.chance(0.15) ? random.fresh("c") : undefined,
    blank: random.chance(0.1),
  };
}

function collection(random, depth, isArray = random.chance(0.35)) {
  return {
    isArray,
    inline: random.chance(0.2),
    entries: random.list(2 + random.int(random.chance(0.25) ? 9 : 3), () => entry(random, depth, isArray)),
  };
}

export function generateDocument(random) {
  return collection(random, 2, false);
}

export function generateStyle(random) {
  return {
    format: random.pick(["json", "yaml"]),
    indent: random.pick([2, 4]),
    flushLists: random.chance(0.5),
    trailingCommas: random.chance(0.15),
    eol: random.pick(["\n", "\n", "\r\n"]),
    bom: random.chance(0.1),
    header: random.chance(0.2),
  };
}

export function dataOf(node) {
  if (!node.entries) return node.value;
  const values = node.entries.map((each) => dataOf(each.node));
  return node.isArray ? values : Object.fromEntries(node.entries.map((each, index) => [each.key, values[index]]));
}

function inline(node, style) {
  const isYaml = style.format === "yaml";
  if (!node.entries) {
    const isBare = isYaml && typeof node.value === "string" && !node.quoted && !node.value.includes("\n");
    return isBare ? node.value : JSON.stringify(node.value);
  }
  const members = node.entries.map(
    (each) => (node.isArray ? "" : isYaml ? `${each.key}: ` : `"${each.key}": `) + inline(each.node, style),
  );
  return node.isArray ? `[${members.join(", ")}]` : `{${members.join(", ")}}`;
}

function isOneLine(node) {
  return !node.entries || node.inline || node.entries.length === 0;
}

function jsonText(node, style, margin) {
  if (isOneLine(node)) return inline(node, style);
  const inner = margin + " ".repeat(style.indent);
  const lines = node.entries.map((each, index) => {
    const comma = index < node.entries.length - 1 || style.trailingCommas ? "," : "";
    const lead = (each.blank && index > 0 ? "\n" : "") + (each.above ? `${inner}// ${each.above}\n` : "");
    const head = node.isArray ? "" : `"${each.key}": `;
    return `${lead}${inner}${head}${jsonText(each.node, style, inner)}${comma}${each.beside ? ` // ${each.beside}` : ""}\n`;
  });
  return `${node.isArray ? "[" : "{"}\n${lines.join("")}${margin}${node.isArray ? "]" : "}"}`;
}

function yamlText(node, style, column) {
  const margin = " ".repeat(column);
  const lines = node.entries.map((each, index) => {
    const lead = (each.blank && index > 0 ? "\n" : "") + (each.above ? `${margin}# ${each.above}\n` : "");
    const head = lead + margin + (node.isArray ? "-" : `${each.key}:`);
    const beside = each.beside ? ` # ${each.beside}` : "";
    const { value, entries, isArray } = each.node;
    if (typeof value === "string" && value.includes("\n")) {
      return `${head} |${beside}\n${value.replace(/^(?=.)/gm, margin + " ".repeat(style.indent))}`;
    }
    if (isOneLine(each.node)) return `${head} ${inline(each.node, style)}${beside}\n`;
    if (node.isArray && !beside && !entries[0].above)
      return `${head} ${yamlText(each.node, style, column + 2).trimStart()}`;
    const step = node.isArray ? 2 : isArray && style.flushLists ? 0 : style.indent;
    return `${head}${beside}\n${yamlText(each.node, style, column + step)}`;
  });
  return lines.join("");
}

export function render(document, style) {
  const root = { ...document, inline: false };
  const header = !style.header ? "" : style.format === "yaml" ? "# header\n---\n" : "// header\n";
  const body =
    style.format === "json" || root.entries.length === 0 ? `${jsonText(root, style, "")}\n` : yamlText(root, style, 0);
  return (style.bom ? "\uFEFF" : "") + (header + body).replaceAll("\n", style.eol);
}

/** Reads a result with parsers that share nothing with the merge's own readers. */
export function parse(text, format) {
  const bare = text.replace(/^\uFEFF/, "");
  return format === "yaml" ? load(bare) : JSON.parse(bare.replace(/\/\/.*/g, "").replace(/,(\s*[}\]])/g, "$1"));
}

/** Every entry that may be edited, with its collection and the ids of the entries around it. */
function sitesOf(node, above = []) {
  return (node.entries ?? []).flatMap((each) => [
    ...(each.fixed ? [] : [{ entry: each, parent: node, above }]),
    ...sitesOf(each.node, [...above, each.id]),
  ]);
}

/** An edit of one entry, as a function that can be applied to any copy of the document. */
function generateEdit(random, site, kinds = ["set", "set", "delete", "insert", "comment"]) {
  const kind = random.pick(kinds);
  const fresh = random.list(random.chance(0.25) ? 4 : 1, () => entry(random, 1, site.parent.isArray));
  const value = scalar(random).value ?? random.fresh();
  const comment = random.fresh("c");
  const swept = random.fresh("s");
  const place = random.pick(["above", "beside"]);
  const apply = (document) => {
    const found = sitesOf(document).find((each) => each.entry.id === site.entry.id);
    if (!found) return;
    const index = found.parent.entries.indexOf(found.entry);
    if (kind === "set") found.entry.node = { value };
    else if (kind === "delete") found.parent.entries.splice(index, 1);
    else if (kind === "insert") found.parent.entries.splice(index + 1, 0, ...structuredClone(fresh));
    else if (kind === "sweep")
      for (const [k, each] of found.parent.entries.slice(index).entries())
        each.node = each.fixed ? each.node : { value: `${swept}s${k}` };
    else if (kind === "move") found.parent.entries.push(...found.parent.entries.splice(index, 1));
    else if (kind === "reshape") found.entry.node.inline = !found.entry.node.inline;
    else found.entry[place] = comment;
  };
  return { kind, apply };
}

export function edited(document, edits) {
  const copy = structuredClone(document);
  for (const edit of edits) edit.apply(copy);
  return copy;
}

/** Edits of entries of which none holds another, and no two are in one array. */
export function disjointEdits(random, document, count) {
  const chosen = [];
  for (const site of random.shuffle(sitesOf(document))) {
    const clashes = (other) =>
      other.above.includes(site.entry.id) ||
      site.above.includes(other.entry.id) ||
      (site.parent === other.parent &&
        (site.parent.isArray ||
          Math.abs(site.parent.entries.indexOf(site.entry) - site.parent.entries.indexOf(other.entry)) < 2));
    if (chosen.length < count && !chosen.some(clashes)) chosen.push(site);
  }
  return chosen.map((site) => generateEdit(random, site));
}

export function anyEdits(random, document, kinds) {
  const sites = sitesOf(document);
  return random.list(1 + random.int(4), () => generateEdit(random, random.pick(sites), kinds));
}
