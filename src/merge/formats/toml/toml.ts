import { splitLines } from "../../diff/lines.js";
import { type Format, QUOTES_HINT, readOnlyDocument } from "../../keyed/format.js";
import { readResult } from "../../keyed/read.js";
import { entryAt, type Node, textOf } from "../../keyed/tree/node.js";
import { scalarOf, typeOf } from "../../keyed/tree/values.js";
import { mapVersions, VERSIONS } from "../../model/sides.js";
import { json } from "../json/json.js";
import { ELEMENT_HEAD, readToml } from "./outline.js";
import { spellKey, spellString } from "./scalars.js";
import { TomlValueReader } from "./value-reader.js";
import { writeToml } from "./writer.js";

/** TOML 1.0 and 1.1. Headers, dotted keys and inline tables are spellings of one tree. */
export const toml: Format = {
  name: "toml",
  read: readToml,

  readValue: (text) =>
    readOnlyDocument("TOML", (source) => new TomlValueReader(fromJson(source) ?? source).stream(), text, QUOTES_HINT),

  stringLines(sources) {
    const lines = mapVersions(sources, splitLines);
    const hasOneQuoting = VERSIONS.every((version) => sources[version][0] === sources.base[0]);
    return hasOneQuoting && VERSIONS.every((version) => lines[version].length > 1) ? lines : undefined;
  },

  write: writeToml,

  withValue(entry, typed) {
    const value = { text: textOf(typed), data: typed };
    const wasTable = entry.value.data !== "scalar" && entry.value.data.shape === "block";
    return wasTable
      ? { ...entry, lead: entry.lead.replace(/^\s*\n/, ""), gap: " ", value, tail: entry.gap }
      : { ...entry, value };
  },

  elementHead: (_, toLines) => (toLines ? ELEMENT_HEAD : ""),
};

/** Conflicts are shown in JSON's syntax, so people type objects in it too. Gives such text as TOML. */
function fromJson(source: string): string | undefined {
  const value = /"\s*:/.test(source) ? entryAt(readResult(json, source), 0)?.value : undefined;
  const spell = (node: Node): string => {
    if (node.kind === "scalar") return typeOf(node) === "string" ? spellString(scalarOf(node).text) : textOf(node);
    const members = node.entries
      .all()
      .map((each) => (node.kind === "object" ? `${spellKey(each.key)} = ` : "") + spell(each.value));
    return node.kind === "array" ? `[${members.join(", ")}]` : members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
  };
  return value && `${spell(value)}\n`;
}
