import stringWidth from "fast-string-width";
import type { Hunk } from "../merge/diff/comparison.js";
import { diff } from "../merge/diff/diff.js";
import { hasCode } from "../merge/model/errors.js";
import { printable } from "../report/escape.js";
import { hasColour, paint, type Style } from "./terminal.js";

/** Spaces, a line end, a word, or one character of punctuation or of a script that has no spaces. */
const TOKEN = /[ \t]+|\n|[^\s,:;=/"|<>()[\]{}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]+|./gsu;
/** Without colour, the words that differ stand between these. */
const [OPEN, CLOSE] = ["«", "»"];

interface Token {
  text: string;
  differs?: boolean;
  /** The other text has something here that this one lacks. */
  isBesideGap?: boolean;
}

/** A line without its end. */
export type MarkedLine = Token[];

/** A line, or a part of a long one, as it goes on the screen. */
export interface Row {
  text: string;
  /** Only the first row of a line has its number. */
  number?: number;
  /** 2 if a word in it differs, 1 if only punctuation or spaces do or something is missing, and otherwise 0. */
  weight: number;
  /** Rows before or after it are not shown. */
  isCut?: { before: boolean; after: boolean };
}

/** As `diff`, but past its limit all of the text differs. */
export function hunksBetween(a: readonly string[], b: readonly string[]): Hunk[] {
  try {
    return diff(a, b);
  } catch (error) {
    if (!hasCode(error, "E_LIMIT")) throw error;
    return [{ start: 0, end: a.length, sideStart: 0, sideEnd: b.length }];
  }
}

function tokensOf(lines: readonly string[]): Token[] {
  return lines.flatMap((line) => `${line}\n`.match(TOKEN) ?? []).map((text) => ({ text }));
}

function isSpace({ text }: Token): boolean {
  return /^[ \t\n]+$/.test(text);
}

/** Compares words, since a match on a space means nothing. Spaces count only where nothing else differs. */
function markWords(tokens: readonly Token[], other: readonly Token[]): void {
  for (const counts of [(token: Token) => !isSpace(token), () => true]) {
    const [own, others] = [tokens, other].map((each) => each.filter(counts));
    const [a, b] = [others, own].map((each) => each.map(({ text }) => text));
    const hunks = hunksBetween(a, b);
    for (const { sideStart, sideEnd } of hunks) {
      for (let at = sideStart; at < sideEnd; at++) own[at].differs = true;
      const beside = own[sideStart] ?? own.at(-1);
      if (sideStart === sideEnd && beside) beside.isBesideGap = true;
    }
    if (hunks.length > 0) return;
  }
}

/** The lines, with the words marked that any of `others` lacks. */
export function markedLines(lines: readonly string[], others: readonly (readonly string[])[] = []): MarkedLine[] {
  const marked = lines.map((line) => tokensOf([line]));
  for (const other of others) {
    for (const { start, end, sideStart, sideEnd } of hunksBetween(other, lines)) {
      const beside = (marked[sideStart] ?? marked.at(-1))?.[0];
      if (sideStart < sideEnd) markWords(marked.slice(sideStart, sideEnd).flat(), tokensOf(other.slice(start, end)));
      else if (beside) beside.isBesideGap = true;
    }
  }
  for (const line of marked) {
    line.pop();
    for (const [at, token] of line.entries())
      if (isSpace(token) && line[at - 1]?.differs && line[at + 1]?.differs) token.differs = true;
  }
  return marked;
}

/** One row's tokens as text. Each run of words that differ is marked once. */
function painted(tokens: readonly Token[], style: Style): string {
  const runs: Token[] = [];
  for (const { text, differs = false } of tokens) {
    const last = runs.at(-1);
    if (last?.differs === differs) last.text += text;
    else runs.push({ text, differs });
  }
  const mark = (text: string): string => paint(text.trim() === "" ? "inverse" : "bold", paint(style, text));
  return runs.map(({ text, differs }) => (differs ? mark(text) : text)).join("");
}

/** The tokens in a form that cannot steer a terminal. None is wider than `width`. */
function* piecesOf(line: MarkedLine, width: number): Generator<Token> {
  // In a pipe the text stays as it is, to be searched.
  const hasBrackets = process.stdout.isTTY && !hasColour();
  for (const [at, token] of line.entries()) {
    const opens = hasBrackets && token.differs && !line[at - 1]?.differs ? OPEN : "";
    const closes = hasBrackets && token.differs && !line[at + 1]?.differs ? CLOSE : "";
    const text = opens + printable(token.text.replaceAll("\t", "    ")).replace(/[\u00a0\u200b\u202f]/g, "␣") + closes;
    if (stringWidth(text) <= width) yield { ...token, text };
    else for (const char of text) yield { ...token, text: char };
  }
}

/** Wraps the lines, at spaces where it can. They are numbered from `first`. */
export function rowsOf(lines: readonly MarkedLine[], width: number, style: Style, first?: number): Row[] {
  return lines.flatMap((line, index) => {
    const rows: Token[][] = [[]];
    let used = 0;
    const pieces = [...piecesOf(line, width)];
    const sizes = pieces.map(({ text }) => stringWidth(text));
    for (const [at, piece] of pieces.entries()) {
      const size = sizes[at];
      let word = size;
      const startsWord = at > 1 && isSpace(pieces[at - 1]);
      for (let next = at + 1; startsWord && pieces[next] && !isSpace(pieces[next]); next++) word += sizes[next];
      if (used + (word > width / 2 ? size : word) > width) {
        rows.push([]);
        used = 0;
        if (isSpace(piece)) continue;
      }
      rows[rows.length - 1].push(piece);
      used += size;
    }
    return rows.map((tokens, at) => ({
      text: painted(tokens, style),
      number: at === 0 && first !== undefined ? first + index : undefined,
      weight: Math.max(0, ...tokens.map(weightOf)),
    }));
  });
}

function weightOf({ text, differs, isBesideGap }: Token): number {
  return differs && /[\p{L}\p{N}]/u.test(text) ? 2 : Number(!!(differs || isBesideGap));
}

/** At most `most` rows: those with a difference first, and then their neighbours. */
export function inView(rows: readonly Row[], most: number): Row[] {
  if (rows.length <= most) return [...rows];
  const differing = [2, 1]
    .flatMap((wanted) => rows.flatMap(({ weight }, at) => (weight === wanted ? at : [])))
    .slice(0, most);
  const wanted = differing.length > 0 ? differing : [0];
  const neighbours = Array.from({ length: most }, (_, far) => wanted.flatMap((at) => [at - far - 1, at + far + 1]));
  const shown = [...new Set([...wanted, ...neighbours.flat()])].filter((at) => rows[at]).slice(0, most);
  const isHidden = (at: number): boolean => at in rows && !shown.includes(at);
  return shown
    .toSorted((a, b) => a - b)
    .map((at) => ({ ...rows[at], isCut: { before: isHidden(at - 1), after: isHidden(at + 1) } }));
}

export function linesOf(text: string): string[] {
  return text === ""
    ? []
    : text
        .replace(/^\uFEFF/, "")
        .replace(/\r?\n$/, "")
        .split(/\r?\n/);
}
