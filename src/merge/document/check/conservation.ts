import { bagOf } from "../../diff/pairs.js";
import { countLineEnds } from "../../lines.js";
import type { MergeResult } from "../../result.js";
import { mapVersions, SIDES, type Side, type Versions } from "../../sides.js";
import type { FaultFinder } from "./faults.js";
import type { Suspect } from "./places.js";

/** Without digits, since the merge counts lists again. */
const WORD = /[a-z\u00c0-\u0dff]+|[\u0e00-\u1fff\u2e80-\ud7ff]/g;

function wordsIn(text: string): Set<string> {
  const words = new Set<string>();
  for (const [word] of text.toLowerCase().matchAll(WORD)) words.add(word);
  return words;
}

function lineOf(text: string, word: string): number {
  const lower = text.toLowerCase();
  for (const found of lower.matchAll(WORD)) if (found[0] === word) return countLineEnds(lower.slice(0, found.index));
  return 0;
}

/** A word that a side brought in and the result lacks, and one in the result that neither side has. Reports excuse both. */
export function strayWords(
  merged: string,
  versions: Versions<string>,
  { overlaps, settled }: Pick<MergeResult, "overlaps" | "settled">,
): Suspect[] {
  const reports = [...overlaps.map((each) => each.merged), ...settled.flatMap(({ local, remote }) => [local, remote])];
  const reported = reports.join(" ").toLowerCase();
  const words = { ...mapVersions(versions, wordsIn), merged: wordsIn(merged) };
  const strayIn = (among: Set<string>, ...others: Set<string>[]): string | undefined =>
    [...among].find((word) => !others.some((other) => other.has(word)) && !reported.includes(word));
  const lost = SIDES.flatMap((side): Suspect[] => {
    const word = strayIn(words[side], words.merged, words.base);
    return word ? [{ reason: "conservation", side, line: lineOf(versions[side], word) }] : [];
  });
  return strayIn(words.merged, words.local, words.remote) ? [...lost, { reason: "conservation" }] : lost;
}

/** Pairs of words, which tell a passage even where each word of it is a common one. */
function pairsIn(text: string): Map<string, number> {
  const lines = text.toLowerCase().split("\n");
  const pairsOf = (line: string): string[] => (line.match(WORD) ?? []).map((word, at, all) => `${all[at - 1]} ${word}`);
  return bagOf(lines.flatMap(pairsOf)).counts;
}

/** Finds text that a side and the merge each have once, and that is gone or doubled if that side is taken somewhere. */
export function displaced(merged: string, versions: Versions<string>, side: Side): FaultFinder {
  const inSide = pairsIn(versions[side]);
  const once = [...pairsIn(merged)].filter(([pair, count]) => count === 1 && inSide.get(pair) === 1);
  return (text) => {
    const counts = pairsIn(text);
    return new Map(once.filter(([pair]) => counts.get(pair) !== 1).map(([pair]) => [pair, "conservation"]));
  };
}
