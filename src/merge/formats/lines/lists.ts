import { diff } from "../../diff/diff.js";
import { SIDES, type Versions } from "../../sides.js";
import { BLANKS, foldBlanks, type LineSyntax, pattern } from "./scan.js";

/** Names or words, one on each line. A script that happens to have such a file's name is not taken. */
export const LIST: LineSyntax = {
  comment: pattern`(?!^#!)${BLANKS}#.*\n`,
  entry: pattern`(?!^#!)${BLANKS}(?=\S)(?<value>.*\S)${BLANKS}\n`,
  expected: "a list, not a script",
  key: (_, value) => foldBlanks(value),
  meaning: foldBlanks,
};

/** `.gitignore` and its kin. A pattern and its negation have one name. */
export const IGNORE: LineSyntax = {
  comment: pattern`#.*\n`,
  entry: pattern`(?<value>.*(?:\\ |\S))${BLANKS}\n`,
  expected: "a pattern",
  key: (_, value) => ignored(value),
  needsOrder: (values) =>
    anyRivals(values, (a, b) => a.startsWith("!") !== b.startsWith("!") && mayOverlap(ignored(a), ignored(b))),
};

/** `CODEOWNERS`, where only the last pattern that matches a file counts. */
export const OWNERS: LineSyntax = {
  ...LIST,
  key: (_, value) => owned(value),
  needsOrder: (values) => anyRivals(values, (a, b) => owners(a) !== owners(b) && mayOverlap(owned(a), owned(b))),
};

function ignored(line: string): string {
  return line.replace(/^!/, "");
}

function owned(line: string): string {
  return line.split(/(?<!\\)\s/, 1)[0];
}

function owners(line: string): string {
  return foldBlanks(line.slice(owned(line).length));
}

/** Past this many pairs of lines, order is taken to matter. */
const MAX_PAIRS = 100_000;

/** Whether one of the lines that local added or moved is a rival of one of remote's. */
function anyRivals(values: Versions<string[]>, areRivals: (a: string, b: string) => boolean): boolean {
  const [remote, local] = SIDES.map((side) =>
    diff(values.base, values[side]).flatMap(({ sideStart, sideEnd }) => values[side].slice(sideStart, sideEnd)),
  );
  return local.length * remote.length > MAX_PAIRS || local.some((a) => remote.some((b) => areRivals(a, b)));
}

/** Two patterns are known to match different files only if both start at the root, and then go different ways. */
function mayOverlap(a: string, b: string): boolean {
  const [first, second] = [a, b].map((each) => (/\/./.test(each) ? each.replace(/^\/|[*?[\\].*/g, "") : ""));
  return first.startsWith(second) || second.startsWith(first);
}
