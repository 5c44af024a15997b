import type { Versions } from "../merge/model/sides.js";

// Judges a merged document by its headings. It does not use the merge's own reader, so that it can find its mistakes.

/** A shorter line, such as "- Fix a typo", may well be another entry with the same words. */
const DISTINCTIVE_LENGTH = 30;
const UNDERLINE = /^([=\-~^"*+#])\1{2,}\s*$/;

interface PlacedLine {
  /** Without padding. */
  text: string;
  /** The headings above it, outermost first, on one line each. */
  place: string;
}

/** A release goes by its version, so that a date or link that someone added does not make it another. */
function titleOf(heading: string): string {
  const title = heading.split("](")[0].toLowerCase();
  return /unreleased/.exec(title)?.[0] ?? /\d+\.\d+(?:\.\d+)?/.exec(title)?.[0] ?? title;
}

function outline(document: string): PlacedLine[] {
  const lines = document.split(/\r?\n/);
  const underlines: string[] = [];
  const placed: PlacedLine[] = [];
  let above: { level: number; title: string }[] = [];
  let isCode = false;
  for (const [index, line] of lines.entries()) {
    if (line.trimStart().startsWith("```")) isCode = !isCode;
    if (line.trim() === "" || UNDERLINE.test(line)) continue;
    const text = line.trim().replace(/\s+/g, " ").replace(/-{4,}/g, "---");
    const marks = isCode ? undefined : /^(?:#{1,6}|={1,6})(?= )/.exec(line)?.[0];
    const underline = isCode || marks ? undefined : UNDERLINE.exec(lines[index + 1] ?? "")?.[1];
    // Underlines rank in the order in which a document first uses them.
    if (underline && !underlines.includes(underline)) underlines.push(underline);
    const level = marks?.length ?? (underline ? underlines.indexOf(underline) + 1 : 0);
    if (level > 0) above = [...above.filter((each) => each.level < level), { level, title: titleOf(text) }];
    placed.push({ text, place: above.map(({ title }) => title).join("\n") });
  }
  return placed;
}

/** Whether two documents have the same lines under the same headings, in any order and apart from blank ones. */
export function sameOutline(a: string, b: string): boolean {
  const [first, second] = [a, b].map((document) =>
    outline(document)
      .map(({ text, place }) => `${place}\0${text}`)
      .sort()
      .join("\0"),
  );
  return first === second;
}

function placesIn(document: string): Map<string, string[]> {
  const places = new Map<string, string[]>();
  for (const { text, place } of outline(document)) {
    if (text.length > DISTINCTIVE_LENGTH) places.set(text, [...(places.get(text)?.slice(0, 1) ?? []), place]);
  }
  return places;
}

/** The lines that one side added, and that `merged` has under other headings than both their author and the committer. */
export function misplacedLines(versions: Versions<string>, merged: string, committed: string): string[] {
  const [base, local, remote, result, final] = [versions.base, versions.local, versions.remote, merged, committed].map(
    placesIn,
  );
  return [...result].flatMap(([text, found]) => {
    const authors = [local.get(text), remote.get(text)].flatMap((places) => places ?? []);
    const isNew = !base.has(text) && authors.length === 1 && found.length === 1;
    return isNew && found[0] !== authors[0] && final.get(text)?.includes(found[0]) === false ? [text] : [];
  });
}
