import { memoised } from "../basics/memo.js";
import { between, type Hunk, pairAt, wholeOf } from "../diff/comparison.js";
import { diff } from "../diff/diff.js";
import { countLineEnds, isBlank } from "../diff/lines.js";
import { ALIKE, bagOf, likenessOf, pairAlike, pairInPlace, sharedCount } from "../diff/pairs.js";
import { isDeletion, isInsertion } from "../diff/regions.js";
import { hasWords, termsOf, Words } from "./tokens.js";

/** One thing that a side did to some lines. */
export interface Edit extends Hunk {
  /** `edit` is one line for one; `reflow` moves words between lines; `rewrite` puts unrelated lines in their place. */
  kind: "insert" | "delete" | "edit" | "reflow" | "rewrite";
}

/**
 * Splits a hunk of changed lines into the edits that make it up, so that a line edited beside a new one is seen as
 * two changes. `alsoAdded` holds the lines that the other side added nearby.
 */
export function splitHunk(
  base: readonly string[],
  side: readonly string[],
  hunk: Hunk,
  alsoAdded: Set<string>,
): Edit[] {
  const isOneForOne = hunk.end - hunk.start === 1 && hunk.sideEnd - hunk.sideStart === 1;
  if (isOneForOne || isInsertion(hunk) || isDeletion(hunk)) return unpaired(base, side, hunk, alsoAdded);

  const bag = memoised((line: string) => bagOf(termsOf(line)));
  const likeness = (i: number, j: number): number => {
    if (base[i].trim() === side[j].trim()) return isBlank(base[i]) ? ALIKE : 1;
    const [before, after] = [bag(base[i]), bag(side[j])];
    // However much was added to a line, it is that line while all of it is still there.
    const onlyGrew = before.size >= 3 && sharedCount(before, after) === before.size;
    return Math.max(likenessOf(before, after), onlyGrew ? 0.7 : 0);
  };

  const reflows = findReflows(base, side, hunk);
  const edits: Edit[] = reflows.map((reflow) => ({ ...reflow, kind: "reflow" }));
  for (const rest of between(hunk, reflows)) {
    const pairs = pairAlike(rest, likeness) ?? pairInPlace(rest);
    if (!pairs) edits.push({ ...rest, kind: "reflow" });
    for (const pair of pairs ?? []) edits.push({ ...pair, kind: "edit" });
    for (const gap of pairs ? between(rest, pairs) : []) {
      for (const edit of unpaired(base, side, gap, alsoAdded)) edits.push(edit);
    }
  }
  return edits.sort((a, b) => a.start - b.start || a.sideStart - b.sideStart);
}

function unpaired(base: readonly string[], side: readonly string[], hunk: Hunk, alsoAdded: Set<string>): Edit[] {
  if (isInsertion(hunk)) return [{ ...hunk, kind: "insert" }];
  if (isDeletion(hunk)) return [{ ...hunk, kind: "delete" }];
  // Text in place of blank lines, or blank lines in place of text, is no edit of them.
  if (base.slice(hunk.start, hunk.end).every(isBlank) !== side.slice(hunk.sideStart, hunk.sideEnd).every(isBlank)) {
    return [
      { ...hunk, end: hunk.start, kind: "insert" },
      { ...hunk, sideStart: hunk.sideEnd, kind: "delete" },
    ];
  }
  // Lines that the other side added too are insertions beside the rewrite, not part of it.
  const core = { ...hunk };
  const hasSpare = (): boolean => core.sideEnd - core.sideStart > core.end - core.start;
  while (hasSpare() && alsoAdded.has(side[core.sideEnd - 1])) core.sideEnd--;
  while (hasSpare() && alsoAdded.has(side[core.sideStart])) core.sideStart++;
  const middle: Edit[] = pairInPlace(core)?.map((pair) => ({ ...pair, kind: "edit" })) ?? [
    { ...core, kind: isRelated(base, side, core) ? "reflow" : "rewrite" },
  ];
  const before: Edit = { ...hunk, end: hunk.start, sideEnd: core.sideStart, kind: "insert" };
  const after: Edit = { ...hunk, start: hunk.end, sideStart: core.sideEnd, kind: "insert" };
  return [before, ...middle, after].filter((edit) => edit.kind !== "insert" || !isDeletion(edit));
}

/** Whether most of the shorter version of a hunk is also in the longer. */
function isRelated(base: readonly string[], side: readonly string[], hunk: Hunk): boolean {
  const [before, after] = [base.slice(hunk.start, hunk.end), side.slice(hunk.sideStart, hunk.sideEnd)].map((lines) =>
    bagOf(termsOf(lines.join(""))),
  );
  return sharedCount(before, after) > Math.min(before.size, after.size) * 0.75;
}

/** The groups of lines between which words moved: two words that share a line in only one of the versions. */
function findReflows(base: readonly string[], side: readonly string[], hunk: Hunk): Hunk[] {
  const a = new Words(base.slice(hunk.start, hunk.end).join(""));
  const b = new Words(side.slice(hunk.sideStart, hunk.sideEnd).join(""));
  const lineA = lineOfEachWord(a, hunk.start);
  const lineB = lineOfEachWord(b, hunk.sideStart);
  const [inA, inB] = [bagOf(a.list()).counts, bagOf(b.list()).counts];
  const isTelling = (word: string): boolean => inA.get(word) === 1 && inB.get(word) === 1 && hasWords(word);
  const reflows: Hunk[] = [];
  let previous: Hunk | undefined;
  for (const run of between(wholeOf(a, b), diff(a, b))) {
    for (let i = run.start, j = run.sideStart; i < run.end; i++, j++) {
      // A common word or two can match by chance.
      if (run.end - run.start < 3 && !isTelling(a.at(i))) continue;
      const here = pairAt(lineA[i], lineB[j]);
      if (previous && (previous.start === here.start) !== (previous.sideStart === here.sideStart)) {
        const last = reflows.at(-1);
        if (last && (previous.start < last.end || previous.sideStart < last.sideEnd))
          Object.assign(last, { end: here.end, sideEnd: here.sideEnd });
        else reflows.push({ ...previous, end: here.end, sideEnd: here.sideEnd });
      }
      previous = here;
    }
  }
  return reflows;
}

function lineOfEachWord(text: Words, firstLine: number): number[] {
  let line = firstLine;
  return Array.from({ length: text.length }, (_, index) => {
    line += countLineEnds(text.gap(index));
    return line;
  });
}
