import { OVERLAP_POLICIES, type OverlapPolicy, type TextOptions } from "../options.js";
import type { Overlap } from "../result.js";
import { decide, mapVersions, SIDES, type Versions } from "../sides.js";
import { differInWordsOnly, EXACT, maskExact, revivesWord } from "./values.js";
import { mergeWords, type Preference, type WordMerge, type WordOverlap } from "./words.js";

/** An additive merge, and how bold it is. */
export interface Verdict {
  text: string;
  /** The most cautious policy that accepts `text`. */
  needs: OverlapPolicy;
  /** Their lines count from 0, within `text`. */
  overlaps: Overlap[];
}

/** Whether the policy is at least as bold as something needs. */
export function accepts({ overlap = "keep" }: TextOptions, needs: OverlapPolicy): boolean {
  return OVERLAP_POLICIES.indexOf(overlap) <= OVERLAP_POLICIES.indexOf(needs);
}

/** `masked` gives the merged versions through `maskExact`. */
export function verdictOn({ text, overlaps, touched }: WordMerge, masked: () => Versions<string>): Verdict {
  const clashes = overlaps.filter(({ type }) => type !== "both_inserted");
  const masks = clashes.length > 0 && masked();
  const bold = masks && (clashes.some((clash) => misleads(clash, masks)) ? "keep" : "words");
  const needs = bold || (touched ? "insertions" : "conflict");
  return { text, needs, overlaps: overlaps.map(({ spans: _, ...overlap }) => overlap) };
}

/** Whether keeping both sides would make up a value, leave a part of some code without the rest, or revive a draft. */
function misleads(overlap: WordOverlap, masked: Versions<string>): boolean {
  const { type, spans, local, remote } = overlap;
  if (SIDES.some((side) => masked[side].slice(...spans[side]).includes(EXACT))) return true;
  if (type !== "neighbours" && revivesWord({ base: overlap.base, local, remote })) return true;
  return type !== "delete_against_edit" && !differInWordsOnly(local, remote);
}

/** Merges text that has to stay on one line, such as a table's cell. Two sides that fill an empty one are rivals. */
export function mergePhrase(versions: Versions<string>, isEightBit?: boolean, prefer?: Preference): Verdict {
  const side = decide(versions);
  if (side) return { text: versions[side], needs: "conflict", overlaps: [] };
  const isFilled = versions.base === "";
  const words = mergeWords(versions, isEightBit, prefer && isFilled ? { ...prefer, keepsInsertions: false } : prefer);
  if (isFilled) for (const overlap of words.overlaps) overlap.type = "rival_rewrite";
  return verdictOn(words, () => mapVersions(versions, (text) => maskExact([text], "prose").join("")));
}
