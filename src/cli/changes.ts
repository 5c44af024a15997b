import type { FilePreview } from "../inspect/file-preview.js";
import { memoised } from "../merge/basics/memo.js";
import { textIn } from "../merge/encoding/encoding.js";
import { parseMarkers } from "../merge/markers/reader.js";
import { type Change, changeType } from "../merge/model/result.js";
import { otherSide, SIDES, type Side } from "../merge/model/sides.js";
import { isInText, keyOf } from "../report/describe.js";
import { printable } from "../report/escape.js";
import { hunksBetween, inView, linesOf, markedLines, rowsOf } from "./differences.js";
import { columns, fitted, indented, paint, table } from "./terminal.js";

/** A longer line is a minified file, and says nothing about one key. */
const LONGEST_ENTRY = 300;

type Contents = NonNullable<FilePreview["contents"]>;

export interface Limits {
  changes: number;
  /** Of the old text and of the new. */
  rows: number;
}

/** A file's automatic changes with their text: in data the line of each key, elsewhere what goes and what comes. */
export function changeLines(changes: readonly Change[], contents: Contents | undefined, limits: Limits): string[] {
  const shown = contents && changes.every(isInText) ? textChanges(contents, limits) : keyChanges(changes, contents);
  const rest = shown.length - limits.changes;
  const more = rest > 0 ? [paint("dim", `  and ${rest} more; name the file to see all`)] : [];
  return [...shown.slice(0, limits.changes).flatMap((lines) => lines()), ...more];
}

function keyChanges(changes: readonly Change[], contents: Contents | undefined): (() => string[])[] {
  const merged = linesOf(contents ? textIn(contents.merged) : "");
  const titles = indented(table(changes.map((each) => [each.type, each.source, keyOf(each) || each.path])));
  const linesIn = memoised((side: Side) => new Set(contents && linesOf(textIn(contents[side]))));
  return changes.map(({ type, source, line = 0 }, at) => () => {
    // A value may begin some lines below its key, as a translation does.
    const lines = type === "MODIFIED" ? merged.slice(line - 1, (changes[at + 1]?.line ?? Infinity) - 1) : [];
    const changed =
      source === "both_identical" ? undefined : lines.find((each) => !linesIn(otherSide(source)).has(each));
    const text = type === "DELETED" ? undefined : (changed ?? merged[line - 1])?.trim();
    const isTelling = text && text.length <= LONGEST_ENTRY;
    return [titles[at], ...(isTelling ? [`    ${paint("green", "+")} ${fitted(printable(text), columns() - 6)}`] : [])];
  });
}

/** What a side brings is what the result has and the other side lacks. Conflicts are listed apart. */
function textChanges(contents: Contents, { rows }: Limits): (() => string[])[] {
  const parts = parseMarkers(textIn(contents.merged), contents.markerSize, "local");
  const found = SIDES.flatMap((side) => {
    const other = otherSide(side);
    const before = linesOf(textIn(contents[other]));
    const after = linesOf(parts.map((part) => (typeof part === "string" ? part : part[other])).join(""));
    return hunksBetween(before, after).map(({ start, end, sideStart, sideEnd }) => {
      return { side, line: sideStart + 1, old: before.slice(start, end), now: after.slice(sideStart, sideEnd) };
    });
  });
  const signed = (lines: string[], other: string[], sign: string, colour: "red" | "green"): string[] =>
    inView(rowsOf(markedLines(lines, other.length > 0 ? [other] : []), columns() - 8, colour, 1), rows).map(
      ({ text, number, isCut }) =>
        `    ${isCut?.before ? "…" : number ? paint(colour, sign) : " "} ${text}${isCut?.after ? " …" : ""}`.trimEnd(),
    );
  return found
    .sort((a, b) => a.line - b.line)
    .map(({ side, line, old, now }) => () => [
      `  ${changeType(old.length > 0, now.length > 0)}  ${side}  line ${line}`,
      ...signed(old, now, "-", "red"),
      ...signed(now, old, "+", "green"),
    ]);
}
