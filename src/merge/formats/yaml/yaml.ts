import { splitLines } from "../../diff/lines.js";
import { type Format, readOnlyDocument } from "../../keyed/format.js";
import { shiftLines } from "../../keyed/plan/layout.js";
import { EntryTable } from "../../keyed/tree/entry-table.js";
import { type Node, textOf } from "../../keyed/tree/node.js";
import { formatJson } from "../../keyed/tree/numbers.js";
import { toValue } from "../../keyed/tree/values.js";
import { mapVersions, VERSIONS } from "../../model/sides.js";
import { eventsOf } from "./events.js";
import { YamlReader } from "./reader.js";
import { yamlScalar } from "./scalars.js";
import { YamlWriter } from "./writer.js";

export const yaml: Format = {
  name: "yaml",
  read: (text) => new YamlReader(new EntryTable(text, yamlScalar), eventsOf(text)).stream(),
  readValue: (text) => readOnlyDocument("YAML", yaml.read, text),

  stringLines(sources) {
    const lines = mapVersions(sources, splitLines);
    // The first character says how the lines are to be read: plain, quoted, literal or folded.
    const styles = new Set(VERSIONS.map((version) => /^[|>'"]?/.exec(sources[version])?.[0]));
    return styles.size === 1 && VERSIONS.every((version) => lines[version].length > 1) ? lines : undefined;
  },

  anchorsIn: (text) => text.match(/[&*][^\s,[\]{}]+/g) ?? [],
  write: (plan, views) => views.map((view) => new YamlWriter(view).pieces(plan)),

  withValue(entry, typed, inBrackets) {
    const old = entry.value.data as Node;
    const asTyped = textOf(typed);
    // JSON's syntax means the same anywhere in YAML; block syntax, and commas within brackets, do not.
    const isPortable = typed.shape === "inline" && typed.tag === "" && asTyped !== "" && !asTyped.includes("\n");
    const splits = inBrackets && /^[^"'[{].*[,[\]{}]/.test(asTyped);
    const text = isPortable && !splits ? asTyped : formatJson(toValue(typed));
    const value = { text, data: yaml.readValue(text) };
    const head = old.tag === "" ? entry.head : entry.head.replace(old.tag, "").trimEnd();
    if (old.shape === "inline") return { ...entry, head, gap: entry.gap || (head && " "), value };
    return { ...entry, head, gap: head && " ", value, tail: `\n${entry.tail}` };
  },

  elementHead: (head, toLines) => (toLines ? `- ${head.trim()}` : head.slice(1)).trim(),

  reindent(stream: Node, from: string, to: string): string {
    const { text } = stream.source;
    const step = to.length - from.length;
    const turns = [...nestedBlocks(stream)]
      .filter(({ parent, child }) => child.column - parent.column === from.length)
      .flatMap(({ child }) => [
        [child.start, step],
        [child.end, -step],
      ])
      .sort(([a], [b]) => a - b);
    let [at, shift] = [0, 0];
    const pieces = [...turns, [text.length, 0]].map(([offset, change]) => {
      const piece = shiftLines(text.slice(at, offset), shift, true);
      [at, shift] = [offset, shift + change];
      return piece;
    });
    return pieces.join("");
  },
};

/** The block collections that stand on their own lines under a key. */
function* nestedBlocks(parent: Node): Generator<{ parent: Node; child: Node }> {
  for (const { value: child } of parent.entries.all()) {
    if (child.shape !== "block") continue;
    if (parent.kind === "object" && child.source.text[child.start - 1] === "\n") yield { parent, child };
    yield* nestedBlocks(child);
  }
}
