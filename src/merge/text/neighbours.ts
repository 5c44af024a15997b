import { countLineEnds } from "../diff/lines.js";
import { isContested, isDeletion, type Region } from "../diff/regions.js";
import type { Side, Version, Versions } from "../model/sides.js";
import { hasWords, termsOf, type Words } from "./tokens.js";

// Edits to neighbouring words change each other's sense: "not" before "denied", "30" before "weeks".

const SENTENCE_END = "[.!?|\\u3002\\uff01\\uff1f]";
const ENDS_SENTENCE = new RegExp(`${SENTENCE_END}[)"'*_\\u201d]*\\s*$`);
const OPENS_WITH_END = new RegExp(`^${SENTENCE_END}`);
/** It is no word of the sentence after it. */
const CHECK_BOX = /^\[.\]$/;
const MAX_ADDRESS = 300;

/** Whether a sentence goes on over a line break. */
export function runsOn(before: string, after: string): boolean {
  return !ENDS_SENTENCE.test(before) && /^\s*(?:[a-z\u00df-\u00ff\u0430-\u045f]|\d+(?![\d.)]))/.test(after);
}

/** The runs of regions in which the sides take turns at neighbouring words of one sentence. */
export function neighboursIn(texts: Versions<Words>, regions: readonly Region[]): Region[][] {
  const runs: Region[][] = [];
  for (const [index, region] of regions.entries()) {
    const previous = regions[index - 1];
    if (!previous || !areNeighbours(texts, previous, region)) continue;
    if (runs.at(-1)?.at(-1) !== previous) runs.push([previous]);
    runs[runs.length - 1].push(region);
  }
  return runs;
}

function authorOf(region: Region): Side {
  return region.hunks.local.length > 0 ? "local" : "remote";
}

function areNeighbours(texts: Versions<Words>, a: Region, b: Region): boolean {
  const [first, second] = [authorOf(a), authorOf(b)];
  if (isContested(a) || isContested(b) || first === second) return false;
  if (a.spans.base[1] !== b.spans.base[0]) return areInOneAddress(texts.base, a, b);
  if ([...a.hunks[first], ...b.hunks[second]].every(isDeletion)) return false;

  const phrase = (region: Region, version: Version): string => texts[version].phrase(...region.spans[version]);
  const changesWords = (region: Region, side: Side): boolean => {
    const [before, after] = [phrase(region, "base"), phrase(region, side)];
    const wording = (text: string): string => termsOf(text).filter(hasWords).join().toLowerCase();
    return wording(before) !== wording(after);
  };
  const [left, right] = [phrase(a, first) || phrase(a, "base"), phrase(b, second) || phrase(b, "base")];
  if (!changesWords(a, first) || !changesWords(b, second) || CHECK_BOX.test(left)) return false;
  const breaks = Math.max(
    countLineEnds(texts[first].gap(a.spans[first][1])),
    countLineEnds(texts[second].gap(b.spans[second][0])),
  );
  if (breaks > 0) return breaks === 1 && runsOn(left, right);
  return !ENDS_SENTENCE.test(left) && !OPENS_WITH_END.test(right);
}

/** In a script without spaces an address is many words, and still one value. */
function areInOneAddress(base: Words, a: Region, b: Region): boolean {
  const to = base.startOf(b.spans.base[0]);
  const address = /[a-z]+:\/\/[^\s)\u3001\u3002\uff0c]*$/.exec(base.text.slice(Math.max(0, to - MAX_ADDRESS), to));
  return address !== null && to - address[0].length < base.endOf(a.spans.base[1] - 1);
}
