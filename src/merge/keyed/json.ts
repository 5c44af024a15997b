import { JsonReader, unquote } from "./json-reader.js";
import { type Format, type Node, type Scalar, textOf } from "./model.js";
import { canonicalNumber } from "./numbers.js";

/** JSON with comments and trailing commas. */
export const json: Format = {
  name: "json",
  read: (text) => new JsonReader(text, json).stream(),

  scalar(node: Node): Scalar {
    const text = textOf(node);
    if (text[0] === '"') return { type: "string", text: unquote(text) };
    if (text === "null") return { type: "null", text };
    if (text === "true" || text === "false") return { type: "boolean", text };
    return { type: "number", text: canonicalNumber(text) };
  },

  stringLines(source: string): string[] | undefined {
    const lines = ['"'];
    let start = 1;
    for (const { 0: sequence, index } of source.matchAll(/\\./g)) {
      if (sequence !== "\\n") continue;
      lines.push(source.slice(start, index + 2));
      start = index + 2;
    }
    return lines.length > 1 ? [...lines, source.slice(start)] : undefined;
  },

  reindent(stream: Node, from: string, to: string): string {
    const levels = new RegExp(`^(?:${from})+`, "gm");
    return stream.source.text.replace(levels, (indent) => to.repeat(indent.length / from.length));
  },
};
