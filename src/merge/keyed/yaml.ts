import { type Event, getScalarValue, parseEvents, type ScalarEvent, YAMLException } from "js-yaml";
import { MAX_DEPTH, tooDeep } from "../limits.js";
import { splitLines } from "../lines.js";
import { EntryTable } from "./entries.js";
import { shiftLines } from "./indent.js";
import { type Format, type Node, ParseError, type Scalar, textOf } from "./model.js";
import { canonicalNumber } from "./numbers.js";
import { YamlReader } from "./yaml-reader.js";

/** Plain scalars that start otherwise are strings in every YAML version. */
const MAY_BE_TYPED = /^(?:[-+.~\d]|[a-z]{0,5}$)/i;
const NUMBER = /^[-+]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/;
/** Plain scalars that some YAML version reads as other than a string. Quoting one changes it. */
const VERSION_DEPENDENT =
  /^(?:yes|no|on|off|[-+]?\.(?:inf|nan)|[-+]?\d[\d_:.]*|0b[01_]+|\d{4}-\d\d?-\d\d?(?:[t ].*)?)$/i;

export const yaml: Format = {
  name: "yaml",
  read: (text) => new YamlReader(new EntryTable(text, yaml), eventsOf(text)).stream(),

  scalar(node: Node): Scalar {
    const spelling = textOf(node);
    const first = spelling.charAt(0);
    if (first === "*") return { type: "other", text: spelling };
    const isQuoted = first === '"' || first === "'";
    const event = node.token as ScalarEvent | undefined;
    const text = event ? getScalarValue(node.source.text, event) : isQuoted ? spelling.slice(1, -1) : spelling;
    if (isQuoted || node.shape === "lines" || node.tag !== "") return { type: "string", text };
    if (!MAY_BE_TYPED.test(text)) return { type: "string", text };
    if (/^(?:|~|null|Null|NULL)$/.test(text)) return { type: "null", text: "null" };
    if (/^(?:true|True|TRUE|false|False|FALSE)$/.test(text)) return { type: "boolean", text: text.toLowerCase() };
    if (NUMBER.test(text)) return { type: "number", text: canonicalNumber(text) };
    if (/^(?:0x[\da-fA-F]{1,64}|0o[0-7]{1,64})$/.test(text)) return { type: "number", text: BigInt(text).toString() };
    return { type: VERSION_DEPENDENT.test(text) ? "other" : "string", text };
  },

  stringLines(source: string): string[] | undefined {
    const lines = splitLines(source);
    return lines.length > 1 ? lines : undefined;
  },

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

function eventsOf(text: string): Event[] {
  // To YAML it ends a line and to git it does not, so the two would disagree about every range after it.
  const stray = text.search(/\r(?!\n)/);
  if (stray >= 0) throw new ParseError("a carriage return with no line feed", text, stray);
  try {
    return parseEvents(text, { maxDepth: MAX_DEPTH * 2 });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    if (error.reason.includes("maxDepth")) throw tooDeep();
    throw new ParseError(error.reason, text, error.mark?.position ?? 0);
  }
}

/** The block collections that stand on their own lines under a key. */
function* nestedBlocks(parent: Node): Generator<{ parent: Node; child: Node }> {
  for (const { value: child } of parent.entries.all()) {
    if (child.shape !== "block") continue;
    if (parent.kind === "object" && child.source.text[child.start - 1] === "\n") yield { parent, child };
    yield* nestedBlocks(child);
  }
}
