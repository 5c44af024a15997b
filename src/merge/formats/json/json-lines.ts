import type { Format } from "../../keyed/format.js";
import { type Node, textOf } from "../../keyed/tree/node.js";
import { formatJson } from "../../keyed/tree/numbers.js";
import { toValue } from "../../keyed/tree/values.js";
import { json } from "./json.js";
import { JsonReader } from "./reader.js";

/** JSON Lines: an array of records, one on each line. Records are mostly appended, so both sides' new ones are kept. */
export const jsonLines: Format = {
  name: "jsonl",
  rules: (path) => (path.length === 0 ? { arrays: "union" } : undefined),
  read: (text) => new JsonReader(text).records(),
  readValue: json.readValue,
  stringLines: json.stringLines,
  write: json.write,
  isMinified: json.isMinified,

  withValue(entry, value) {
    const oneLine = (node: Node): string => (textOf(node).includes("\n") ? formatJson(toValue(node)) : textOf(node));
    const isWholeFile = entry.value.data !== "scalar" && entry.value.data.shape === "block";
    const text = isWholeFile
      ? value.entries
          .all()
          .map((record) => `${oneLine(record.value)}\n`)
          .join("")
      : oneLine(value);
    return { ...entry, value: { text, data: value } };
  },
};
