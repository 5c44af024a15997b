import { type Format, ParseError } from "../../keyed/format.js";
import type { Rules } from "../../keyed/rules.js";
import type { Versions } from "../../model/sides.js";
import { matchAt } from "../plain.js";

/**
 * Describes a format whose entries are lines. Each pattern is sticky, is tried where the one before it ended, and takes
 * its line end along. Those with groups need the `d` flag.
 */
export interface LineSyntax {
  /** A comment. With the blank lines around it, it belongs to the entry below. */
  comment: RegExp;
  /** An entry, with the group `value` and, if something stands before that, `head`. */
  entry: RegExp;
  /** What a fault says was expected. */
  expected: string;
  /** What names an entry. Default: its head. */
  key?(head: string, value: string, section: string): string;
  /** A value as data, without what is only layout. Default: as it is written. */
  meaning?(source: string): string;
  /** Text that a person typed, as it is written in place of an old value. Default: as it is typed. */
  spell?(typed: string, old: string): string;
  /** Whether no program reads this value, so that it goes if the other side removed its entry. */
  isSpent?(value: string): boolean;
  section?: SectionSyntax;
  rules?(texts: Versions<string>, lines: Versions<Line[]>): Rules;
  /** Whether the places of what the sides brought matter, so that the file is an array. */
  needsOrder?(lines: Versions<Line[]>, texts: Versions<string>): boolean;
  format?: Pick<Partial<Format>, "generated" | "stringLines">;
}

interface SectionSyntax {
  /** What opens one, with the group `head`. */
  open: RegExp;
  key(head: string): string;
  /** What closes one. Without this the next one does. */
  close?: RegExp;
  /** An entry in it, if that looks different. */
  entry?: RegExp;
}

/** An entry or a section, by its offsets as in the tree. */
export interface Line {
  key: string;
  /** The key of the section that it is in, or "". */
  section: string;
  value: string;
  start: number;
  headStart: number;
  headEnd: number;
  valueStart: number;
  valueEnd: number;
  end: number;
  members?: Line[];
}

const BLANK_LINE = /[^\S\n]*\n/y;

export function scanLines(syntax: LineSyntax, text: string): Line[] {
  const { section } = syntax;
  const lines: Line[] = [];
  const sections = new Map<string, number>();
  let open: Line | undefined;
  let start = 0;
  for (let at = 0; at < text.length; ) {
    const closing = open && section?.close && matchAt(section.close, text, at);
    if (open && closing) {
      open.valueEnd = at;
      open.end = start = at += closing[0].length;
      open = undefined;
      continue;
    }
    const skipped = matchAt(BLANK_LINE, text, at) ?? matchAt(syntax.comment, text, at);
    if (skipped) {
      at += skipped[0].length;
      continue;
    }
    const opening = section && !(open && section.close) && matchAt(section.open, text, at);
    const found = opening || matchAt((open && section?.entry) || syntax.entry, text, at);
    if (!found) throw new ParseError(`expected ${syntax.expected}`, text, at);
    const line = lineOf(found, start);
    const head = text.slice(line.headStart, line.headEnd);
    start = at = line.end;
    if (opening) {
      const name = section.key(head);
      const number = (sections.get(name) ?? 0) + 1;
      sections.set(name, number);
      open = { ...line, key: number === 1 ? name : `${name} ${number}`, members: [] };
      lines.push(open);
      continue;
    }
    line.section = open?.key ?? "";
    line.key = syntax.key?.(head, line.value, line.section) ?? head;
    (open?.members ?? lines).push(line);
    if (open) open.valueEnd = open.end = at;
  }
  if (open && section?.close && !matchAt(section.close, text, text.length))
    throw new ParseError("a block is not closed", text, open.headStart);
  return lines;
}

function lineOf(found: RegExpExecArray, start: number): Line {
  const end = found.index + found[0].length;
  const groups = found.indices?.groups;
  const [valueStart, valueEnd] = groups?.value ?? [end, end];
  const [headStart, headEnd] = groups?.head ?? [valueStart, valueStart];
  const value = found.groups?.value ?? "";
  return { key: "", section: "", value, start, headStart, headEnd, valueStart, valueEnd, end };
}

/** A sticky pattern with the offsets of its groups. It may be written over several lines, and `.` is all but a line feed. */
export function pattern(parts: TemplateStringsArray, ...inserted: string[]): RegExp {
  const source = String.raw(parts, ...inserted).replace(/\n */g, "");
  return new RegExp(
    source.replace(/\\.|\[(?:\\.|[^\]\\])*\]|\./g, (token) => (token === "." ? "[^\\n]" : token)),
    "dy",
  );
}

/** Blanks within a line. */
export const BLANKS = String.raw`[^\S\n]*`;
/** A string in double quotes, with escapes. */
export const QUOTED = String.raw`"[^"\\]*(?:\\[^][^"\\]*)*"`;

export function foldBlanks(text: string): string {
  return text.trim().replace(/\s+/g, " ");
}

/** A string without its quotes and the usual escapes. */
export function unquoted(source: string): string {
  return source[0] === '"' ? unescaped(source.slice(1, -1)) : source;
}

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", f: "\f", '"': '"', "\\": "\\" };

/** An escape that is not known stays as it is. */
export function unescaped(text: string): string {
  return text.replace(/\\(.)/g, (sequence, letter: string) => ESCAPES[letter] ?? sequence);
}

/** Text in double quotes, unless it has them already. */
export function quoted(typed: string): string {
  return /^".*"$/s.test(typed) ? typed : JSON.stringify(typed);
}
