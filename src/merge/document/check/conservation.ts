import { memoised } from "../../basics/memo.js";
import { splitLines } from "../../diff/lines.js";
import { bagOf } from "../../diff/pairs.js";
import type { Syntax } from "../../kinds/table.js";
import type { MergeResult } from "../../model/result.js";
import { eachVersion, SIDES, VERSIONS, type Versions } from "../../model/sides.js";
import { TEX_COMMENT } from "../../text/markup.js";
import type { FaultFinder, Suspect } from "./faults.js";

/** Without digits, since the merge counts lists again. */
const WORD = /%?[a-z\u00c0-\u0dff]+|[\u0e00-\u1fff\u2e80-\ud7ff]/g;
/** So many words in a row tell a passage, even where each of them is a common one. */
const PASSAGE = 4;

/** The lines of three versions and their merge, with those that all four have made empty. */
export type Changed = Versions<string[]> & { merged: string[] };

export function changedLines(versions: Versions<string>, merged: string): Changed {
  const all = [...VERSIONS.map((version) => versions[version]), merged].map(splitLines);
  const [first, ...others] = all.map((lines) => bagOf(lines).counts);
  const differs = new Set<string>();
  for (const [line, count] of first) if (others.some((counts) => counts.get(line) !== count)) differs.add(line);
  const [base, local, remote, rest] = all.map((lines) =>
    lines.map((line) => (first.has(line) && !differs.has(line) ? "" : line)),
  );
  return { base, local, remote, merged: rest };
}

/** A word in a comment of LaTeX is another word, since a new line break could move it in or out. */
function wordsIn(line: string, syntax?: Syntax): string[] {
  const marked = (comment: string): string => comment.replace(/%|\b(?=[a-z])/gi, (sign) => (sign ? "" : "%"));
  return (syntax === "tex" ? line.replace(TEX_COMMENT, marked) : line).toLowerCase().match(WORD) ?? [];
}

/**
 * A word that a side brought in and the result lacks, and one in the result that neither side has. Reports excuse both.
 * `views` are the result with either side taken at its conflicts.
 */
export function strayWords(
  views: readonly Changed[],
  { overlaps, settled }: Pick<MergeResult, "overlaps" | "settled">,
  syntax: Syntax,
): Suspect[] {
  const clashes = overlaps.filter(({ type }) => type !== "both_inserted");
  const reports = [...clashes.map((each) => each.merged), ...settled.flatMap(({ local, remote }) => [local, remote])];
  const reported = reports.join(" ").toLowerCase();
  const read = memoised((line: string) => [...new Set(wordsIn(line, syntax))]);
  const wordsOf = (text: keyof Changed): Set<string> => new Set(views.flatMap((view) => view[text].flatMap(read)));
  const words = { ...eachVersion(wordsOf), merged: wordsOf("merged") };
  const strayLines = (among: keyof Changed, ...others: (keyof Changed)[]): number[] => {
    const isStray = (word: string): boolean =>
      !others.some((other) => words[other].has(word)) && !reported.includes(word.replace("%", ""));
    return views.flatMap((view) => view[among].flatMap((line, at) => (read(line).some(isStray) ? at : [])));
  };
  const lost = SIDES.flatMap((side) =>
    strayLines(side, "merged", "base").map((line): Suspect => ({ reason: "conservation", side, line })),
  );
  return strayLines("merged", ...SIDES).length > 0 ? [...lost, { reason: "conservation" }] : lost;
}

/** Each run of words in a line that is long enough to tell it, or else all its words. */
function runsIn(line: string): string[] {
  const words = wordsIn(line);
  const length = Math.min(PASSAGE, words.length);
  return words.slice(length - 1).map((_, at) => words.slice(at, at + length).join(" "));
}

/** Counts the runs in some lines, and reads each line only once. */
function runCounter(): (lines: readonly string[]) => Map<string, number> {
  const runsOf = memoised(runsIn);
  return (lines) => bagOf(lines.flatMap(runsOf)).counts;
}

/**
 * A passage that each version has once and the result twice: one side moved it, and the other edited or moved it too.
 * Rival rewrites that were kept and reported repeat what they must.
 */
export function doubledPassages(changed: Changed, overlaps: MergeResult["overlaps"]): Suspect[] {
  const rivals = overlaps.flatMap(({ type, merged = "" }) => (type === "rival_rewrite" ? splitLines(merged) : []));
  const count = runCounter();
  const [merged, reported] = [changed.merged, rivals].map(count);
  const twice = [...merged].flatMap(([run, times]) => (times === 2 && !reported.has(run) ? run : []));
  const before = twice.length > 0 ? VERSIONS.map((version) => count(changed[version])) : [];
  const passages = new Set(
    twice.filter((run) => before.every((counts) => counts.get(run) === 1) && run.split(" ").length === PASSAGE),
  );
  return (passages.size > 0 ? SIDES : []).flatMap((side) =>
    changed[side].flatMap((text, line): Suspect[] =>
      runsIn(text).some((run) => passages.has(run)) ? [{ reason: "conservation", side, line }] : [],
    ),
  );
}

/** Finds text of some lines that a side and the merge each have once, and that is gone or doubled in a mix of the two. */
export function displaced(merged: string, side: string, among: ReadonlySet<string>): FaultFinder {
  const count = runCounter();
  const runsOf = (text: string): Map<string, number> => count(splitLines(text).filter((line) => among.has(line)));
  const inSide = runsOf(side);
  const once = [...runsOf(merged)].filter(([run, times]) => times === 1 && inSide.get(run) === 1);
  return (text) => {
    const counts = runsOf(text);
    return new Map(once.filter(([run]) => counts.get(run) !== 1).map(([run]) => [run, "conservation"]));
  };
}
