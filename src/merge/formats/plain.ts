import { memoised } from "../basics/memo.js";
import { type Format, ParseError } from "../keyed/format.js";
import { EntryTable } from "../keyed/tree/entry-table.js";
import { type Node, type Source, textOf } from "../keyed/tree/node.js";
import { Writer } from "../keyed/write.js";
import { SteadystateError } from "../model/errors.js";
import { mapVersions, VERSIONS, type Versions } from "../model/sides.js";

// What the formats share whose values are all text, and whose entries are joined just as they stand.

/** `spell` gives typed text as it is to be written in place of a value. */
export function plainFormat(
  parts: Pick<Format, "name" | "read"> & Partial<Format>,
  spell: (typed: string, old: Node) => string = (typed) => typed,
): Format {
  return {
    readValue(text) {
      const typed = text.replace(/\r?\n$/, "");
      if (/^(?:<{7}|>{7}) /m.test(typed)) throw new SteadystateError("E_INPUT", "the value still has conflict markers");
      return textTable(typed).node("scalar", "inline", 0, typed.length);
    },
    stringLines: () => undefined,
    write: (plan, views) => views.map((view) => new Writer(view).pieces(plan)),
    withValue: (entry, typed) => ({
      ...entry,
      value: { text: spell(textOf(typed), entry.value.data as Node), data: "scalar" },
    }),
    ...parts,
  };
}

/** A table whose scalars are strings. `meaning` gives one from its source. */
export function textTable(text: string, meaning: (source: string, node: Node) => string = (each) => each): EntryTable {
  const scalar: Source["scalar"] = (node) => ({ type: "string", text: meaning(textOf(node), node) });
  return new EntryTable(text, scalar);
}

/**
 * For a reader that looks at all versions before it names the entries of any. Each version is scanned once. One that does
 * not parse is left out of `versions`, and throws when it is read.
 */
export function scanOnce<T extends object>(
  texts: Versions<string>,
  scan: (text: string) => T,
): { versions: Versions<T | undefined>; scanned: (text: string) => T } {
  const kept = memoised(scan);
  const versions = mapVersions(texts, (text) => {
    try {
      return kept(text);
    } catch (error) {
      if (error instanceof ParseError) return undefined;
      throw error;
    }
  });
  return { versions, scanned: (text) => (VERSIONS.some((each) => texts[each] === text) ? kept(text) : scan(text)) };
}

/** Matches a sticky pattern at an offset. */
export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}
