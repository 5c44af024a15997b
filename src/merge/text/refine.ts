import type { Hunk } from "../diff/comparison.js";
import { type Bag, bagOf } from "../diff/pairs.js";
import { groupHunks, isContested, isDeletion, type Region } from "../diff/regions.js";
import { isBlank, regionTexts, splitLines } from "../lines.js";
import type { OverlapPolicy } from "../options.js";
import type { Overlap } from "../result.js";
import { decide, mapVersions, otherSide, SIDES, type Side, type Version, type Versions } from "../sides.js";
import { type Edit, splitHunk } from "./align.js";
import { bounds, joinBlocks } from "./blocks.js";
import { hasWords, MIN_PASSAGE_TERMS, MIN_SENTENCE_TERMS, termsOf } from "./tokens.js";
import { differInWordsOnly, EXACT } from "./values.js";
import { mergeWords, type WordOverlap } from "./words.js";

/** What became of a stretch of lines that one side or both changed. */
export interface Outcome {
  spans: Region["spans"];
  versions: Versions<string>;
  /** The additive merge. */
  text: string;
  /** The most cautious policy that accepts `text`. */
  needs: OverlapPolicy;
  /** Their lines count from 0, within `text`. */
  overlaps: Overlap[];
  /** `words` if `text` came from a word merge; `rivals` if it is remote's lines and then local's. */
  method?: "words" | "rivals";
}

/** The lines of three texts, and what else their merge by words has to know. */
export interface Source {
  lines: Versions<readonly string[]>;
  /** The same lines through `maskExact`. Asked for only where the sides are rivals. */
  masked: () => Versions<readonly string[]>;
  isEightBit?: boolean;
}

/** Takes a region that git's line merge cannot settle apart into what each side did, and merges what meets. */
export function refine(source: Source, region: Region): Outcome[] {
  const { lines } = source;
  const editsOf = (side: Side): Edit[] => {
    const alsoAdded = new Set(newLines(lines, region, otherSide(side)));
    return region.hunks[side].flatMap((hunk) => splitHunk(lines.base, lines[side], hunk, alsoAdded));
  };
  const origin = mapVersions(region.spans, ([start]) => start);
  const parts = groupHunks({ local: editsOf("local"), remote: editsOf("remote") }, "overlapping", origin);

  const outcomes: Outcome[] = [];
  for (let index = 0; index < parts.length; index++) {
    let outcome = mergePart(source, parts[index]);
    // Rival lines in a row stay two passages, and do not take turns.
    let last = index;
    while (outcome.method === "rivals" && parts[last + 1]?.spans.base[0] === parts[last].spans.base[1]) {
      if (mergePart(source, parts[last + 1]).method !== "rivals") break;
      last++;
    }
    if (last > index) outcome = rivalLines(source, joinRegions(parts.slice(index, last + 1)));
    const isRepeat = [parts[index - 1], parts[index + 1]].some((other) => other && repeats(lines, parts[index], other));
    outcomes.push(isRepeat ? outcomeOf(lines, parts[index], "", "both_inserted") : outcome);
    index = last;
  }
  return flagDoubles(outcomes, newLines(lines, region, "local"), newLines(lines, region, "remote"));
}

/** Whether one side inserted lines that the other side wrote too, in place of the neighbouring ones. */
function repeats(lines: Versions<readonly string[]>, insertion: Region, neighbour: Region): boolean {
  const [start, end] = insertion.spans.base;
  if (start !== end || !neighbour.spans.base.includes(start) || isContested(insertion) || isContested(neighbour))
    return false;
  return SIDES.some((side) => {
    const inserted = newLines(lines, insertion, side);
    return inserted.some(hasWords) && bounds(newLines(lines, neighbour, otherSide(side)), inserted);
  });
}

/**
 * Two versions of one new passage, as after a cherry-pick that was then edited, are rivals and not two insertions:
 * keeping both says most of it twice.
 */
function flagDoubles(outcomes: Outcome[], local: string[], remote: string[]): Outcome[] {
  if (outcomes.length === 1 && splitLines(outcomes[0].text).length === 1) return outcomes;
  const sentences = (each: string[]): Bag => bagOf(each.map((line) => termsOf(line).join(" ")));
  const [mine, theirs] = [sentences(local), sentences(remote)];
  const weight = (line: string): number => line.split(" ").length;
  const doubled = new Set<string>();
  for (const [line, count] of sentences(outcomes.flatMap((outcome) => splitLines(outcome.text))).counts) {
    const [a, b] = [mine.counts.get(line) ?? 0, theirs.counts.get(line) ?? 0];
    if (a > 0 && b > 0 && count > Math.max(a, b) && weight(line) >= MIN_SENTENCE_TERMS) doubled.add(line);
  }
  const total = (each: Iterable<string>): number => [...each].reduce((sum, line) => sum + weight(line), 0);
  const smaller = Math.min(total(mine.counts.keys()), total(theirs.counts.keys()));
  if (total(doubled) < Math.max(MIN_PASSAGE_TERMS, smaller / 2)) return outcomes;
  const needs =
    differInWordsOnly(local.join(""), remote.join("")) && outcomes.every((each) => each.needs !== "keep")
      ? "words"
      : "keep";
  return outcomes.map((outcome) =>
    [...sentences(splitLines(outcome.text)).counts.keys()].some((line) => doubled.has(line))
      ? { ...outcome, needs, overlaps: [{ type: "rival_rewrite", line: 0, ...outcome.versions, merged: outcome.text }] }
      : outcome,
  );
}

/** The outcome with `version` taken wherever the sides overlap, and every other change kept. */
export function preferring(outcome: Outcome, version: Version, isEightBit?: boolean): string {
  return outcome.method === "words"
    ? mergeWords(outcome.versions, isEightBit, version).text
    : outcome.versions[version];
}

function joinRegions(parts: Region<Edit>[]): Region<Edit> {
  const last = parts[parts.length - 1];
  return {
    spans: mapVersions(parts[0].spans, ([start], version) => [start, last.spans[version][1]] as const),
    hunks: { local: parts.flatMap((part) => part.hunks.local), remote: parts.flatMap((part) => part.hunks.remote) },
  };
}

function newLines(lines: Versions<readonly string[]>, region: Region, side: Side): string[] {
  return region.hunks[side].flatMap((hunk: Hunk) => lines[side].slice(hunk.sideStart, hunk.sideEnd));
}

function outcomeOf(lines: Versions<readonly string[]>, part: Region, text: string, type?: Overlap["type"]): Outcome {
  const versions = regionTexts(lines, part);
  const needs = type === undefined ? "conflict" : type === "both_inserted" ? "insertions" : "words";
  return {
    spans: part.spans,
    versions,
    text,
    needs,
    overlaps: type ? [{ type, line: 0, ...versions, merged: text }] : [],
  };
}

function mergePart(source: Source, part: Region<Edit>): Outcome {
  const { lines } = source;
  const versions = regionTexts(lines, part);
  const side = decide(versions);
  if (side || !isContested(part)) return outcomeOf(lines, part, versions[side ?? "local"]);
  if (versions.base === "") {
    const joined = joinBlocks(splitLines(versions.remote), splitLines(versions.local));
    return outcomeOf(lines, part, joined.join(""), "both_inserted");
  }

  const kinds = new Set([...part.hunks.local, ...part.hunks.remote].map((edit) => edit.kind));
  const deleter = SIDES.find((each) => part.hunks[each].every(isDeletion));
  if (deleter && (versions[deleter] === "" || !kinds.has("reflow"))) return againstDeletion(source, part, deleter);
  // Unrelated lines cannot be traced word by word: a match would be chance.
  if (kinds.has("rewrite")) return rivalLines(source, part);

  const words = mergeWords(versions, source.isEightBit);
  const clashes = words.overlaps.some((overlap) => overlap.type !== "both_inserted");
  if (clashes && !words.sharesWord) return rivalLines(source, part);
  if (clashes && deleter) return againstDeletion(source, part, deleter);
  const bold = clashes && joinsValue(words.overlaps, regionTexts(source.masked(), part)) ? "keep" : "words";
  const needs = clashes ? bold : words.touched ? "insertions" : "conflict";
  const overlaps = words.overlaps.map(({ spans: _, ...overlap }) => overlap);
  return { spans: part.spans, versions, text: words.text, needs, overlaps, method: "words" };
}

/** Whether keeping both sides would make up a value, or leave a part of some code without the rest. */
export function joinsValue(overlaps: readonly WordOverlap[], masked: Versions<string>): boolean {
  return overlaps.some(({ type, spans, local, remote }) => {
    if (type === "both_inserted") return false;
    if (SIDES.some((side) => masked[side].slice(...spans[side]).includes(EXACT))) return true;
    return type === "rival_rewrite" && !differInWordsOnly(local, remote);
  });
}

/** One side only deleted lines. What the other wrote there stays, in whole lines. */
function againstDeletion({ lines, masked }: Source, part: Region<Edit>, deleter: Side): Outcome {
  const editor = otherSide(deleter);
  const kept = part.hunks[editor].flatMap((edit) => {
    const written = lines[editor].slice(edit.sideStart, edit.sideEnd);
    const isTrim = edit.kind === "edit" && written[0].trimEnd() === lines.base[edit.start].trimEnd();
    return isTrim || (edit.kind === "insert" && written.every(isBlank)) ? [] : written;
  });
  if (kept.length === 0) return outcomeOf(lines, part, "");
  // One line of code is no use without the lines that were deleted around it.
  const isCode = masked()
    .base.slice(...part.spans.base)
    .some((line) => line.startsWith(EXACT) && line.endsWith(`${EXACT}\n`));
  return { ...outcomeOf(lines, part, kept.join(""), "delete_against_edit"), needs: isCode ? "keep" : "words" };
}

function rivalLines({ lines, masked }: Source, part: Region<Edit>): Outcome {
  const [remote, local] = SIDES.map((side) => newLines(lines, part, side));
  const [shorter, longer] = remote.length < local.length ? [remote, local] : [local, remote];
  const keepsOldWords = [...part.hunks.local, ...part.hunks.remote].some((edit) => edit.kind === "reflow");
  const oneWentFurther = bounds(longer, shorter) && shorter.some(hasWords) && !keepsOldWords;
  if (oneWentFurther) return outcomeOf(lines, part, longer.join(""), "both_inserted");
  const isExact = SIDES.some((side) => newLines(masked(), part, side).some((line) => line.includes(EXACT)));
  const needs = !isExact && differInWordsOnly(local.join(""), remote.join("")) ? "words" : "keep";
  return { ...outcomeOf(lines, part, joinBlocks(remote, local).join(""), "rival_rewrite"), needs, method: "rivals" };
}
