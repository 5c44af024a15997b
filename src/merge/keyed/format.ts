import { SteadystateError } from "../model/errors.js";
import type { FormatName } from "../model/options.js";
import type { Version, Versions } from "../model/sides.js";
import type { CopiedEntry, PlannedCollection } from "./plan/plan.js";
import type { Rules } from "./rules.js";
import type { Node } from "./tree/node.js";

/** All that the merge knows of a format: how its source becomes the tree, and how an entry is spelt. */
export interface Format {
  name: FormatName;
  /** Whether a conflict can be shown by a valid file with local's values and a companion, instead of by markers. */
  hasCompanion?: boolean;
  /** The rules of every file in this format. A request's own are laid over them. */
  rules?: Rules;
  /** Whether a collection's tag says what it is, so that a change of tag does not combine with an edit inside. */
  hasTellingTags?: boolean;
  /** Where the heads of entries are comments that a program writes. They always merge, and never hold up a deletion. */
  generated?: { line: RegExp; merge(heads: Versions<string>): string };

  /**
   * Gives the stream of documents. The text has no BOM, and ends in a newline unless it is empty.
   * `like` is another version of the file, from which a reader may take what is the same.
   */
  read(text: string, like?: Node): Node;
  /** Reads one value by itself, as a person types it. Throws `E_INPUT` with the cause if it is not one. */
  readValue(text: string): Node;
  /** The source of three versions of a string, cut after each line; undefined if the lines cannot be mixed. */
  stringLines(sources: Versions<string>): Versions<string[]> | undefined;
  /** The names of anchors that a piece of source defines or uses, each after its sign. */
  anchorsIn?(text: string): string[];

  /** The planned file in each of `views`, in equally many pieces, so that they can be laid side by side. */
  write(plan: PlannedCollection, views: readonly Version[]): string[][];
  /** `entry` with a value from `readValue` in place of its own. */
  withValue(entry: CopiedEntry, value: Node, inBrackets: boolean): CopiedEntry;
  /** The head of an array's element that moves from brackets to lines, or back. Without this none can. */
  elementHead?(head: string, toLines: boolean): string;
  /** Whether a file leaves out the spaces that are usual in brackets. */
  isMinified?(text: string): boolean;
  /** The three versions with a change that touches every entry, such as a new column, made in all of them. */
  aligned?: Versions<string>;
  /** The file's text with every level of indentation changed. */
  reindent?(stream: Node, from: string, to: string): string;
}

/** The text is not in the format. */
export class ParseError extends Error {
  constructor(reason: string, text: string, offset: number) {
    const before = text.slice(0, offset);
    const lineStart = before.lastIndexOf("\n") + 1;
    // It looks like a space, so nobody would find it. A reader may notice only further along the line.
    const isHidden = /(?:^|[:=,[{-])[ \t]*[\u00a0\u2007\u202f]|[\u00a0\u2007\u202f]$/.test(
      text.slice(lineStart, offset + 1),
    );
    const cause = isHidden ? " (the line has a no-break space where a plain one belongs)" : "";
    super(`${reason} at line ${before.split("\n").length}, column ${offset - lineStart + 1}${cause}`);
  }
}

export const QUOTES_HINT = 'Put text in double quotes, as in "1.2.0".';

/** `Format.readValue`, given a way to read the text as a stream of documents. */
export function readOnlyDocument(name: string, read: (text: string) => Node, text: string, hint?: string): Node {
  try {
    const { entries, source } = read(`${text.trimEnd()}\n`);
    if (entries.length === 1 && source.dangling.length === 0) return entries.at(0).value;
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    throw new SteadystateError("E_INPUT", `not a ${name} value: ${error.message}`, hint);
  }
  throw new SteadystateError("E_INPUT", `expected exactly one ${name} value`);
}
