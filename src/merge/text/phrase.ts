import { OVERLAP_POLICIES, type OverlapPolicy, type TextOptions } from "../model/options.js";
import type { Overlap } from "../model/result.js";
import { decide, mapVersions, SIDES, type Side, type Versions } from "../model/sides.js";
import { differInWordsOnly, EXACT, maskExact, revivesWord } from "./values.js";
import { mergeWords, type Preference, type WordMerge, type WordOverlap } from "./words.js";

/** An additive merge, and how bold it is. */
export interface Verdict {
  text: string;
  /** The most cautious policy that accepts `text`. */
  needs: OverlapPolicy;
  /** Their lines count from 0, within `text`. */
  overlaps: Overlap[];
  /** Words that both sides inserted at one place cannot both be right. */
  hasRivalInsertions?: boolean;
}

/** Whether the policy is at least as bold as something needs. */
export function accepts({ overlap = "keep" }: TextOptions, needs: OverlapPolicy): boolean {
  return OVERLAP_POLICIES.indexOf(overlap) <= OVERLAP_POLICIES.indexOf(needs);
}

/** `masked` gives the merged versions through `maskExact`. */
export function verdictOn({ text, overlaps, touched }: WordMerge, masked: () => Versions<string>): Verdict {
  if (overlaps.length === 0) return { text, needs: touched ? "insertions" : "conflict", overlaps };
  const masks = masked();
  const rivals = overlaps.filter((overlap) => overlap.type === "both_inserted" && areRivalInsertions(overlap, masks));
  for (const overlap of rivals) overlap.type = "rival_rewrite";
  const clashes = overlaps.filter(({ type }) => type !== "both_inserted");
  const bold = clashes.some((clash) => misleads(clash, masks)) ? "keep" : "words";
  return {
    text,
    needs: clashes.length > 0 ? bold : "insertions",
    overlaps: overlaps.map(({ spans: _, ...overlap }) => overlap),
    hasRivalInsertions: rivals.length > 0,
  };
}

/** Two fillings of an empty text, two numbers for one thing, or two parts of some code. Commas make them a list. */
function areRivalInsertions(overlap: WordOverlap, masked: Versions<string>): boolean {
  if (masked.base === "") return true;
  if (SIDES.every((side) => /^[,\u3001\uff0c]|[,\u3001\uff0c]$/.test(overlap[side]))) return false;
  const [remote, local] = SIDES.map((side) => /^\D*(?=\d)/.exec(overlap[side])?.[0]);
  const isInCode = (side: Side): boolean =>
    [overlap.spans[side][0] - 1, overlap.spans[side][1]].some((at) => masked[side][at] === EXACT);
  return (local !== undefined && local === remote) || SIDES.every(isInCode);
}

/** A preference that also decides between insertions, if those are rivals. */
export function narrowed(prefer: Preference, { hasRivalInsertions }: Verdict): Preference {
  return hasRivalInsertions ? { ...prefer, keepsInsertions: false } : prefer;
}

/** Whether keeping both sides would make up a value, leave a part of some code without the rest, or revive a draft. */
function misleads(overlap: WordOverlap, masked: Versions<string>): boolean {
  const { type, spans, local, remote } = overlap;
  if (SIDES.some((side) => masked[side].slice(...spans[side]).includes(EXACT))) return true;
  if (type !== "neighbours" && revivesWord({ base: overlap.base, local, remote })) return true;
  return type !== "delete_against_edit" && !differInWordsOnly(local, remote);
}

/** Merges text that has to stay on one line, such as a table's cell. */
export function mergePhrase(versions: Versions<string>, isEightBit?: boolean, prefer?: Preference): Verdict {
  const side = decide(versions);
  if (side) return { text: versions[side], needs: "conflict", overlaps: [] };
  const masked = (): Versions<string> => mapVersions(versions, (text) => maskExact([text], "prose").join(""));
  const verdict = verdictOn(mergeWords(versions, isEightBit), masked);
  return prefer ? { ...verdict, text: mergeWords(versions, isEightBit, narrowed(prefer, verdict)).text } : verdict;
}
