import type { Hunk } from "../diff/comparison.js";
import { isBlank, regionTexts, splitLines } from "../diff/lines.js";
import { type Bag, bagOf } from "../diff/pairs.js";
import { groupHunks, isContested, isDeletion, joinRegions, type Region } from "../diff/regions.js";
import type { Overlap } from "../model/result.js";
import { decide, mapVersions, otherSide, SIDES, type Side, type Versions } from "../model/sides.js";
import { type Edit, splitHunk } from "./align.js";
import { bounds, joinBlocks, LIST_ITEM } from "./blocks.js";
import { joinInsertions, missesMargin } from "./insertions.js";
import { runsOn } from "./neighbours.js";
import { losesParent } from "./nesting.js";
import { narrowed, type Verdict, verdictOn } from "./phrase.js";
import { hasWords, MIN_PASSAGE_TERMS, MIN_SENTENCE_TERMS, termsOf } from "./tokens.js";
import { differInWordsOnly, EXACT, revivesWord } from "./values.js";
import { mergeWords, type Preference } from "./words.js";

/** What became of a stretch of lines that one side or both changed. */
export interface Outcome extends Verdict {
  spans: Region["spans"];
  versions: Versions<string>;
  /** `words` if `text` came from a word merge; `rivals` if it is remote's lines and then local's. */
  method?: "words" | "rivals";
}

/** The lines of three texts, and what else their merge by words has to know. */
export interface Source {
  lines: Versions<readonly string[]>;
  /** The same lines through `maskExact`. Asked for only where the sides are rivals. */
  masked: () => Versions<readonly string[]>;
  isEightBit?: boolean;
  keepsEdited?: boolean;
}

/** Takes a region that git's line merge cannot settle apart into what each side did, and merges what meets. */
export function refine(source: Source, region: Region): Outcome[] {
  const { lines } = source;
  const editsOf = (side: Side): Edit[] => {
    const alsoAdded = new Set(newLines(lines, region, otherSide(side)));
    return region.hunks[side].flatMap((hunk) => splitHunk(lines.base, lines[side], hunk, alsoAdded));
  };
  const origin = mapVersions(region.spans, ([start]) => start);
  const apart = groupHunks({ local: editsOf("local"), remote: editsOf("remote") }, "overlapping", origin);
  const parts = joinWrapped(source, apart);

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
    if (missesMargin(lines, parts[index]))
      outcome = { ...outcomeOf(lines, parts[index], outcome.text, "conservation"), needs: "keep" };
    else if (losesParent(lines, parts[index], parts[index - 1]))
      outcome = { ...outcomeOf(lines, parts[index], outcome.text, "delete_against_edit"), needs: "keep" };
    outcomes.push(isRepeat ? outcomeOf(lines, parts[index], "", "both_inserted") : outcome);
    index = last;
  }
  return flagDoubles(outcomes, newLines(lines, region, "local"), newLines(lines, region, "remote"));
}

/** Edits to two lines are one part where they meet at neighbouring words of a wrapped sentence. */
function joinWrapped({ lines, masked, isEightBit }: Source, parts: readonly Region<Edit>[]): Region<Edit>[] {
  const meet = (a: Region<Edit>, b: Region<Edit>): boolean => {
    const at = b.spans.base[0];
    const both = joinRegions([a, b]);
    const isEdit = ({ kind }: Edit): boolean => kind === "edit" || kind === "reflow";
    if (a.spans.base[1] !== at || !isContested(both) || !SIDES.every((side) => both.hunks[side].every(isEdit)))
      return false;
    const before = masked().base[at - 1];
    if (termsOf(before).length < MIN_SENTENCE_TERMS || !runsOn(before, lines.base[at])) return false;
    const { overlaps } = mergeWords(regionTexts(lines, both), isEightBit);
    return overlaps.some(({ type, base }) => type === "neighbours" && base.includes("\n"));
  };
  const runs: Region<Edit>[][] = [];
  for (const [index, part] of parts.entries()) {
    if (index > 0 && meet(parts[index - 1], part)) runs[runs.length - 1].push(part);
    else runs.push([part]);
  }
  return runs.map(joinRegions);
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

/** The outcome with one version taken wherever the sides clash, and every other change kept. */
export function preferring(outcome: Outcome, prefer: Preference, isEightBit?: boolean): string {
  if (outcome.method !== "words") return outcome.versions[prefer.version];
  return mergeWords(outcome.versions, isEightBit, narrowed(prefer, outcome)).text;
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
    const { text, areRivals } = joinInsertions(lines, part);
    if (!areRivals) return outcomeOf(lines, part, text, "both_inserted");
    return { ...outcomeOf(lines, part, text, "rival_rewrite"), needs: "keep" };
  }

  const kinds = new Set([...part.hunks.local, ...part.hunks.remote].map((edit) => edit.kind));
  const deleter = SIDES.find((each) => part.hunks[each].every(isDeletion));
  if (deleter && (versions[deleter] === "" || !kinds.has("reflow"))) return againstDeletion(source, part, deleter);
  // Unrelated lines cannot be traced word by word: a match would be chance.
  if (kinds.has("rewrite")) return rivalLines(source, part);

  const words = mergeWords(versions, source.isEightBit);
  const clashes = words.overlaps.some(({ type }) => type === "rival_rewrite" || type === "delete_against_edit");
  if (clashes && !words.sharesWord) return rivalLines(source, part);
  if (clashes && deleter) return againstDeletion(source, part, deleter);
  const verdict = verdictOn(words, () => regionTexts(source.masked(), part));
  return { spans: part.spans, versions, ...verdict, method: "words" };
}

/** One side only deleted lines. What the other wrote there stays, in whole lines. */
function againstDeletion({ lines, masked, keepsEdited }: Source, part: Region<Edit>, deleter: Side): Outcome {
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
  const [start, end] = part.spans.base;
  const breaksAt = (at: number): boolean => isBlank(lines.base[at - 1] ?? "") || isBlank(lines.base[at] ?? "");
  const isParagraph = !keepsEdited && breaksAt(start) && breaksAt(end) && !LIST_ITEM.test(kept[0]);
  const outcome = outcomeOf(lines, part, kept.join(""), "delete_against_edit");
  return { ...outcome, needs: isCode || isParagraph || revivesWord(outcome.versions) ? "keep" : "words" };
}

function rivalLines({ lines, masked }: Source, part: Region<Edit>): Outcome {
  const [remote, local] = SIDES.map((side) => newLines(lines, part, side));
  const [shorter, longer] = remote.length < local.length ? [remote, local] : [local, remote];
  const keepsOldWords = [...part.hunks.local, ...part.hunks.remote].some((edit) => edit.kind === "reflow");
  const oneWentFurther = bounds(longer, shorter) && shorter.some(hasWords) && !keepsOldWords;
  if (oneWentFurther) return outcomeOf(lines, part, longer.join(""), "both_inserted");
  const isExact = SIDES.some((side) => newLines(masked(), part, side).some((line) => line.includes(EXACT)));
  const outcome = outcomeOf(lines, part, joinBlocks(remote, local), "rival_rewrite");
  const isPlain = !isExact && differInWordsOnly(local.join(""), remote.join("")) && !revivesWord(outcome.versions);
  return { ...outcome, needs: isPlain ? "words" : "keep", method: "rivals" };
}
