import type { Hunk } from "../diff/comparison.js";
import { diffSides } from "../diff/lines.js";
import { pairInPlace } from "../diff/pairs.js";
import { groupHunks, isContested, isDeletion, isInsertion, type Region } from "../diff/regions.js";
import { decide, mapVersions, otherSide, SIDES, type Side, type Versions } from "../model/sides.js";
import { bounds } from "./blocks.js";
import { isUnspaced } from "./scripts.js";
import type { Words } from "./tokens.js";

/** Where the two sides changed the words of a text. */
export function wordRegions(texts: Versions<Words>): Region[] {
  const hunks = diffSides(texts);
  const regions: Region[] = [];
  for (const region of groupHunks(hunks, "overlapping").flatMap((each) => wordForWord(texts, each))) {
    const last = regions.at(-1);
    const isOneWord = last !== undefined && meetWithinWord(texts.base, last, region);
    if (last && (isOneWord || repeatsNeighbour(texts, last, region) || continuesRivalry(last, region))) {
      for (const side of SIDES) last.hunks[side].push(...region.hunks[side]);
      last.spans = mapVersions(last.spans, ([start], version) => [start, region.spans[version][1]] as const);
      if (isOneWord) {
        const [start, end] = last.spans.base;
        for (const side of SIDES)
          last.hunks[side] = [{ start, end, sideStart: last.spans[side][0], sideEnd: last.spans[side][1] }];
      }
    } else regions.push(region);
  }
  return regions;
}

/** The words that a side wrote in a region, from its first new word to its last. */
export function written(region: Region, side: Side): [start: number, end: number] {
  const hunks = region.hunks[side].filter((hunk) => !isDeletion(hunk));
  return hunks.length > 0 ? [hunks[0].sideStart, hunks[hunks.length - 1].sideEnd] : [0, 0];
}

/** Splits a region in which the sides replaced words one for one, and agree wherever both did. */
function wordForWord(texts: Versions<Words>, region: Region): Region[] {
  const [remote, local] = SIDES.map((side) =>
    isContested(region) ? region.hunks[side].map(pairInPlace) : [undefined],
  );
  if (local.includes(undefined) || remote.includes(undefined)) return [region];
  const origin = mapVersions(region.spans, ([start]) => start);
  const parts = groupHunks({ local: local.flat() as Hunk[], remote: remote.flat() as Hunk[] }, "overlapping", origin);
  const agrees = (part: Region): boolean =>
    decide(mapVersions(part.spans, ([at], version) => texts[version].at(at))) !== undefined;
  return parts.every(agrees) ? parts : [region];
}

/** Without spaces nothing shows where a word ends, so the two sides' changes to neighbouring letters are rivals. */
function meetWithinWord(base: Words, a: Region, b: Region): boolean {
  const at = b.spans.base[0];
  if (a.spans.base[1] !== at || a.spans.base[0] === at || b.spans.base[1] === at || base.gap(at) !== "") return false;
  const isLetter = (word: string): boolean =>
    isUnspaced(word.charCodeAt(0)) && !/[\u3001-\u3020\uff01-\uff20]/.test(word);
  const rewrote = (side: Side): boolean => [...a.hunks[side], ...b.hunks[side]].some((hunk) => !isDeletion(hunk));
  return isLetter(base.at(at - 1)) && isLetter(base.at(at)) && SIDES.every(rewrote);
}

/** One side inserted words that the other side's neighbouring replacement holds too. */
function repeatsNeighbour(texts: Versions<Words>, a: Region, b: Region): boolean {
  if (a.spans.base[1] !== b.spans.base[0] || isContested(a) || isContested(b)) return false;
  const wordsOf = (side: Side, hunk: Hunk): string[] => texts[side].list(hunk.sideStart, hunk.sideEnd);
  return SIDES.some((side) => {
    const [mine] = [...a.hunks[side], ...b.hunks[side]];
    const [theirs] = [...a.hunks[otherSide(side)], ...b.hunks[otherSide(side)]];
    return mine && theirs && isInsertion(mine) && bounds(wordsOf(otherSide(side), theirs), wordsOf(side, mine));
  });
}

/** Two rewritten phrases with one word between them are one rewrite; apart, the sides would take turns. */
function continuesRivalry(a: Region, b: Region): boolean {
  const isRivalry = (region: Region): boolean =>
    SIDES.every((side) => region.hunks[side].some((hunk) => !isInsertion(hunk) && !isDeletion(hunk)));
  const isPhrase = (region: Region): boolean => SIDES.some((side) => region.spans[side][1] - region.spans[side][0] > 1);
  return b.spans.base[0] - a.spans.base[1] <= 1 && isRivalry(a) && isRivalry(b) && (isPhrase(a) || isPhrase(b));
}
