import type { Format } from "../../keyed/format.js";
import type { Rules } from "../../keyed/rules.js";
import { EntryList } from "../../keyed/tree/entry-table.js";
import { type Node, textOf } from "../../keyed/tree/node.js";
import type { FormatName, KeyedOptions } from "../../model/options.js";
import { mapVersions, otherSide, type Versions } from "../../model/sides.js";
import { plainFormat, scanOnce, textTable } from "../plain.js";
import { keyerOfRepeats } from "../repeats.js";
import { type Line, type LineSyntax, scanLines } from "./scan.js";

/** The format that a description stands for: an object of entries and sections, or an array where order matters. */
export function lineFormat(
  name: FormatName,
  syntax: LineSyntax,
  texts: Versions<string>,
  { arrays }: KeyedOptions,
): Format {
  const { versions, scanned } = scanOnce(texts, (text) => scanLines(syntax, text));
  const entries = mapVersions(versions, (lines = []) => entriesIn(lines));
  const keyOf = keyerOfRepeats(entries, nameOf, ({ value }) => value);
  const isArray = syntax.needsOrder?.(entries, texts) ?? false;
  const rules: Rules | undefined = isArray
    ? () => ({ arrays: arrays === "union" ? arrays : "items" })
    : syntax.rules?.(texts, entries);

  const read = (text: string): Node => {
    const lines = scanned(text);
    const table = textTable(text, syntax.meaning);
    const collection = (members: Line[], start: number, end: number): Node => {
      const list = new EntryList(table);
      for (const line of members) {
        const value = line.members
          ? collection(line.members, line.valueStart, line.valueEnd)
          : table.node("scalar", "inline", line.valueStart, line.valueEnd);
        if (isArray) value.label = `line ${line.key}`;
        const { start, headStart, headEnd, end } = line;
        list.add({ key: isArray ? "" : keyOf(line.key, line), start, headStart, headEnd, value, commaEnd: -1, end });
      }
      if (!isArray) list.numberDuplicates();
      return table.node(isArray ? "array" : "object", "block", start, end, list);
    };
    return table.stream(collection(lines, 0, text.length));
  };
  const { spell, isSpent } = syntax;
  const aligned = isSpent && versions.local && versions.remote && withoutSpent(texts, entries, isSpent);
  return plainFormat(
    { name, read, rules, aligned, ...syntax.format },
    spell && ((typed, old) => spell(typed, textOf(old))),
  );
}

function entriesIn(lines: readonly Line[]): Line[] {
  return lines.flatMap((line) => line.members ?? line);
}

function nameOf({ section, key }: Line): string {
  return section ? `${section}\n${key}` : key;
}

/** The texts without each side's spent entries that the other side removed. */
function withoutSpent(
  texts: Versions<string>,
  entries: Versions<Line[]>,
  isSpent: (value: string) => boolean,
): Versions<string> {
  const names = mapVersions(entries, (lines) => new Set(lines.map(nameOf)));
  return mapVersions(texts, (text, version) => {
    if (version === "base") return text;
    const isRemoved = (name: string): boolean => names.base.has(name) && !names[otherSide(version)].has(name);
    const gone = entries[version].filter((line) => isRemoved(nameOf(line)) && isSpent(line.value));
    return [...gone, undefined].map((line, index) => text.slice(gone[index - 1]?.end, line?.start)).join("");
  });
}
