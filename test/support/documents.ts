import { load } from "js-yaml";
import { getStaticTOMLValue, parseTOML } from "toml-eslint-parser";

// A generated document is a tree of plain objects. Every entry has an id, by which edits find it in any copy.

function scalar(random) {
  const kind = random.pick(["word", "word", "number", "quoted", "lines", "null"]);
  if (kind === "number") return { value: 1000 + Number(random.fresh("").slice(0, -1)) };
  if (kind === "lines") return { value: random.list(2 + random.int(2), () => `${random.fresh()}\n`).join("") };
  return kind === "null" && random.chance(0.3) ? { value: null } : { value: random.fresh(), quoted: kind === "quoted" };
}

function entry(random, depth, parent) {
  const inArray = parent.isArray;
  let node = depth > 0 && random.chance(0.4) ? collection(random, depth - 1) : scalar(random);
  if (parent.holdsRecords) node = collection(random, Math.max(depth - 1, 0), false);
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
    // How TOML spells a table: by dotted keys, with no header where it needs none, or further down than its place.
    dotted: random.chance(0.25),
    bare: random.chance(0.5),
    late: random.chance(0.2),
  };
}

function collection(random, depth, isArray = random.chance(0.35)) {
  const kind = { isArray, holdsRecords: isArray && random.chance(0.3), inline: random.chance(0.2) };
  return {
    ...kind,
    entries: random.list(2 + random.int(random.chance(0.25) ? 9 : 3), () => entry(random, depth, kind)),
  };
}

export function generateDocument(random) {
  return collection(random, 2, false);
}

export function generateStyle(random, format) {
  return {
    format,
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
    if (node.value === null && style.format === "toml") return "false";
    const isBare = isYaml && typeof node.value === "string" && !node.quoted && !node.value.includes("\n");
    return isBare ? node.value : JSON.stringify(node.value);
  }
  const head = (key) => (isYaml ? `${key}: ` : style.format === "toml" ? `${key} = ` : `"${key}": `);
  const members = node.entries.map((each) => (node.isArray ? "" : head(each.key)) + inline(each.node, style));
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
    const lead = (each.blank && index > 0 ? "\n" : "") + above(each, margin);
    const head = lead + margin + (node.isArray ? "-" : `${each.key}:`);
    const comment = beside(each);
    const { value, entries, isArray } = each.node;
    if (typeof value === "string" && value.includes("\n")) {
      return `${head} |${comment}\n${value.replace(/^(?=.)/gm, margin + " ".repeat(style.indent))}`;
    }
    if (isOneLine(each.node)) return `${head} ${inline(each.node, style)}${comment}\n`;
    if (node.isArray && !comment && !entries[0].above)
      return `${head} ${yamlText(each.node, style, column + 2).trimStart()}`;
    const step = node.isArray ? 2 : isArray && style.flushLists ? 0 : style.indent;
    return `${head}${comment}\n${yamlText(each.node, style, column + step)}`;
  });
  return lines.join("");
}

function tomlValue(node, style) {
  if (typeof node.value === "string" && node.value.includes("\n")) return `"""\n${node.value}"""`;
  if (isOneLine(node) || !node.isArray) return inline(node, style);
  const margin = " ".repeat(style.indent);
  const lines = node.entries.map(
    (each) => `${above(each, margin)}${margin}${inline(each.node, style)},${beside(each)}\n`,
  );
  return `[\n${lines.join("")}]`;
}

const above = (each, margin = "") => (each.above ? `${margin}# ${each.above}\n` : "");
const beside = (each) => (each.beside ? ` # ${each.beside}` : "");

/** The pairs of a table, and its sections. Those that are `late` come after all others of the file or the element. */
function tomlTable(node, style, path, prefix = "") {
  const table = { pairs: "", sections: "", late: "" };
  for (const each of node.entries) {
    const keys = [...path, each.key];
    const isRecords = each.node.holdsRecords;
    if (isOneLine(each.node) || (each.node.isArray && !isRecords)) {
      table.pairs += `${each.blank ? "\n" : ""}${above(each)}${prefix}${each.key} = ${tomlValue(each.node, style)}${beside(each)}\n`;
      continue;
    }
    const header = (owner, text) => `\n${above(owner)}${text}${beside(owner)}\n`;
    let own = "";
    for (const element of isRecords ? each.node.entries : []) {
      const { pairs, sections, late } = tomlTable(element.node, style, keys);
      own += header(element, `[[${keys.join(".")}]]`) + pairs + sections + late;
    }
    if (!isRecords) {
      const inner = tomlTable(each.node, style, keys, each.dotted ? `${prefix}${each.key}.` : "");
      if (each.dotted) table.pairs += inner.pairs;
      else if (inner.pairs || !each.bare || each.above || each.beside)
        own = header(each, `[${keys.join(".")}]`) + inner.pairs;
      own += inner.sections;
      table.late += inner.late;
    }
    table[each.late ? "late" : "sections"] += own;
  }
  return table;
}

const BODIES = {
  json: (root, style) => `${style.header ? "// header\n" : ""}${jsonText(root, style, "")}\n`,
  jsonl: (root, style) =>
    root.entries.map((each) => `{"id": "${each.key}", "v": ${inline(each.node, style)}}\n`).join(""),
  yaml: (root, style) =>
    (style.header ? "# header\n---\n" : "") + (root.entries.length === 0 ? "{}\n" : yamlText(root, style, 0)),
  toml: (root, style) =>
    (style.header ? "# header\n\n" : "") +
    Object.values(tomlTable(root, style, []))
      .join("")
      .trimStart(),
};

export function render(document, style) {
  const body = BODIES[style.format]({ ...document, inline: false }, style);
  return (style.bom ? "\uFEFF" : "") + body.replaceAll("\n", style.eol);
}

export function parseToml(text) {
  return getStaticTOMLValue(parseTOML(text, { tomlVersion: "1.1" }));
}

const PARSERS = {
  json: (text) => JSON.parse(text.replace(/\/\/.*/g, "").replace(/,(\s*[}\]])/g, "$1")),
  jsonl(text) {
    const records = (text.match(/.+/g) ?? []).map((line) => JSON.parse(line));
    if (new Set(records.map(({ id }) => id)).size < records.length) throw new Error("an id is doubled");
    return Object.fromEntries(records.map(({ id, v }) => [id, v]));
  },
  yaml: load,
  // TOML has no null, so it was written as false.
  toml: (text) => JSON.parse(JSON.stringify(parseToml(text.replaceAll("\r\n", "\n"))).replaceAll("false", "null")),
};

/** Reads a result with parsers that share nothing with the merge's own readers. */
export function parse(text, format) {
  return PARSERS[format](text.replace(/^\uFEFF/, ""));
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
  const picked = random.pick(kinds);
  // A record stays one, so that TOML can go on spelling its array by headers.
  const kind = site.parent.holdsRecords && ["set", "sweep"].includes(picked) ? "insert" : picked;
  const fresh = random.list(random.chance(0.25) ? 4 : 1, () => entry(random, 1, site.parent));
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
    else if (kind === "respell") found.entry.dotted = !found.entry.dotted;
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
