// Files of one name or pattern on each line. Each is a set, unless the place of a new line says something.

import { repeatsIn } from "../../basics/group.js";
import type { Hunk } from "../../diff/comparison.js";
import { diff } from "../../diff/diff.js";
import { mapVersions, otherSide, SIDES, type Side, type Versions } from "../../model/sides.js";
import { BLANKS, foldBlanks, type Line, type LineSyntax, pattern } from "./scan.js";

/** Names or words. A script that happens to have such a file's name is not taken. */
export const LIST: LineSyntax = {
  comment: pattern`(?!^#!)${BLANKS}#.*\n`,
  entry: pattern`(?!^#!)${BLANKS}(?=\S)(?<value>.*\S)${BLANKS}\n`,
  expected: "a list, not a script",
  key: (_, value) => foldBlanks(value),
  meaning: foldBlanks,
  needsOrder: (lines, texts) => !isWordList(lines.local) && mixesGroups(lines, texts),
};

/** `.gitignore` and its kin. A pattern and its negation have one name. */
export const IGNORE: LineSyntax = {
  comment: pattern`#.*\n`,
  entry: pattern`(?<value>.*(?:\\ |\S))${BLANKS}\n`,
  expected: "a pattern",
  key: (_, value) => value.replace(/^!/, ""),
  needsOrder: (lines) =>
    mixesRivals(lines, (a, b) => a.value.startsWith("!") !== b.value.startsWith("!") && mayShareName(a.key, b.key)),
};

/** `CODEOWNERS`, where only the last pattern that matches a file counts. */
export const OWNERS: LineSyntax = {
  ...LIST,
  key: (_, value) => value.split(/(?<!\\)\s/, 1)[0],
  needsOrder: (lines) => mixesRivals(lines, (a, b) => ownersIn(a) !== ownersIn(b)),
};

function ownersIn({ key, value }: Line): string {
  return foldBlanks(value.slice(key.length));
}

/** Single words stand under nothing, whatever blank lines lie between them. */
function isWordList(lines: readonly Line[]): boolean {
  return lines.filter(({ key }) => /[ :]/.test(key)).length * 10 < lines.length;
}

/** Lines that a side added or moved, with the hunk that brought each. */
type Brought = { line: Line; index: number; hunk: Hunk }[];

function broughtBy(lines: Versions<Line[]>, side: Side): Brought {
  const [base, own] = [lines.base, lines[side]].map((each) => each.map(({ value }) => value));
  return diff(base, own).flatMap((hunk) =>
    lines[side].slice(hunk.sideStart, hunk.sideEnd).map((line, at) => ({ line, index: hunk.sideStart + at, hunk })),
  );
}

/**
 * A line stands under the first of its paragraph, or under one that is indented less: a name under its language, a
 * contribution under its name. Tells whether a merge as a set could take a new line away from there.
 */
function mixesGroups(lines: Versions<Line[]>, texts: Versions<string>): boolean {
  const depths = mapVersions(lines, (each, version) => each.map((line) => depthOf(line, texts[version])));
  const parents = mapVersions(depths, parentsOf);
  const brought = { local: broughtBy(lines, "local"), remote: broughtBy(lines, "remote") };
  const headingOf = (side: Side, index: number): string | undefined => lines[side][parents[side][index]]?.key;
  return SIDES.some((side) => {
    const other = otherSide(side);
    const repeated = new Set(repeatsIn(lines[side].map(({ key }) => key)));
    const headings = new Map(brought[other].map(({ line, index }) => [line.key, headingOf(other, index)]));
    const openings = new Map(brought[other].map(({ hunk }) => [hunk.start, depths[other][hunk.sideStart]]));
    return brought[side].some(({ line: { key }, index, hunk }) => {
      const heading = headingOf(side, index);
      const isElsewhereToo = headings.has(key) ? headings.get(key) !== heading : !!heading && repeated.has(key);
      const capturesOthers = depths[side][index] < (openings.get(hunk.start) ?? PARAGRAPH);
      return isElsewhereToo || capturesOthers;
    });
  });
}

/** The depth of a line that opens a paragraph. That of any other is its indentation. */
const PARAGRAPH = -1;

function depthOf({ start, valueStart }: Line, text: string): number {
  const lead = text.slice(start, valueStart);
  return /^[^\S\n]*\n/m.test(lead) ? PARAGRAPH : lead.length - lead.lastIndexOf("\n") - 1;
}

/** For each line, the index of the nearest one above it that is less deep, or -1. */
function parentsOf(depths: readonly number[]): number[] {
  const parents: number[] = [];
  for (const [index, depth] of depths.entries()) {
    let parent = index - 1;
    while (parent >= 0 && depths[parent] >= depth) parent = parents[parent];
    parents.push(parent);
  }
  return parents;
}

/** Past this many pairs of lines, order is taken to matter. */
const MAX_PAIRS = 100_000;

/**
 * Two patterns are rivals if they may match one file and `disagree` about it. Tells whether the sides brought
 * rivals, or brought one pattern above and below a rival.
 */
function mixesRivals(lines: Versions<Line[]>, disagree: (a: Line, b: Line) => boolean): boolean {
  const [remote, local] = SIDES.map((side) => broughtBy(lines, side));
  if (local.length * remote.length > MAX_PAIRS) return true;
  const areRivals = (a: Line, b: Line): boolean => disagree(a, b) && mayOverlap(a.key, b.key);
  const between = (a: Hunk, b: Hunk): Line[] => lines.base.slice(Math.min(a.end, b.end), Math.max(a.start, b.start));
  return local.some((a) =>
    remote.some(
      (b) =>
        areRivals(a.line, b.line) ||
        (a.line.key === b.line.key && between(a.hunk, b.hunk).some((line) => areRivals(a.line, line))),
    ),
  );
}

/** Two patterns are known to match different files only if both start at the root, and then go different ways. */
function mayOverlap(a: string, b: string): boolean {
  const [first, second] = [a, b].map((each) => (/\/./.test(each) ? each.replace(/^\/|[*?[\\].*/g, "") : ""));
  return first.startsWith(second) || second.startsWith(first);
}

/** Whether the name that one pattern ends in may be a name in the other. `dist` and `*.log` have none in common. */
function mayShareName(a: string, b: string): boolean {
  const [first, second] = [a, b].map((each) => each.toLowerCase().split("/").filter(Boolean));
  const fits = (last: string[], names: string[]): boolean =>
    names.some((name) => mayBeOneName(last.at(-1) ?? "", name));
  return fits(first, second) || fits(second, first);
}

/** Judges two patterns by the plain text at their start and end. */
function mayBeOneName(a: string, b: string): boolean {
  const [first, second] = [a, b].map((each) => each.split(/[*?[\]\\{}]/));
  if (first.length === 1 && second.length === 1) return a === b;
  const [firstEnd, secondEnd] = [first[first.length - 1], second[second.length - 1]];
  return (
    (first[0].startsWith(second[0]) || second[0].startsWith(first[0])) &&
    (firstEnd.endsWith(secondEnd) || secondEnd.endsWith(firstEnd))
  );
}
