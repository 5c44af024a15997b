import { type Format, QUOTES_HINT, readOnlyDocument } from "../../keyed/format.js";
import { type Node, textOf } from "../../keyed/tree/node.js";
import { formatJson } from "../../keyed/tree/numbers.js";
import { toValue } from "../../keyed/tree/values.js";
import { Writer } from "../../keyed/write.js";
import { mapVersions, VERSIONS } from "../../model/sides.js";
import { JsonReader } from "./reader.js";

/** JSON with comments and trailing commas. */
export const json: Format = {
  name: "json",
  hasCompanion: true,
  read: (text, like) => new JsonReader(text).stream(like),
  readValue: (text) => readOnlyDocument("JSON", json.read, text, QUOTES_HINT),

  stringLines(sources) {
    const lines = mapVersions(sources, cutAtLineFeeds);
    // The opening quote is a piece of its own.
    return VERSIONS.every((version) => lines[version].length > 2) ? lines : undefined;
  },

  write: (plan, views) => views.map((view) => new Writer(view).pieces(plan)),

  withValue(entry, value) {
    const margin = /\n([ \t]*)$/.exec(entry.lead)?.[1];
    const indent = margin && entry.value.text.includes("\n") ? /^(?:\t| {2})/.exec(margin)?.[0] : "";
    const text = textOf(value).includes("\n") ? formatJson(toValue(value), indent, margin) : textOf(value);
    return { ...entry, value: { text, data: value } };
  },

  isMinified: (text) => /^[^ ]*":[^ ]/.test(text.slice(0, 200)),

  reindent(stream: Node, from: string, to: string): string {
    const levels = new RegExp(`^(?:${from})+`, "gm");
    return stream.source.text.replace(levels, (indent) => to.repeat(indent.length / from.length));
  },
};

function cutAtLineFeeds(source: string): string[] {
  const lines = ['"'];
  let start = 1;
  for (const { 0: sequence, index } of source.matchAll(/\\./g)) {
    if (sequence !== "\\n") continue;
    lines.push(source.slice(start, index + 2));
    start = index + 2;
  }
  return [...lines, source.slice(start)];
}
