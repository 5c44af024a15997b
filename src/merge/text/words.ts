import { countLineEnds } from "../diff/lines.js";
import { isContested, isDeletion, isInsertion, joinRegions, type Region, type Span } from "../diff/regions.js";
import type { Overlap } from "../model/result.js";
import {
  decide,
  decideSpelling,
  mapVersions,
  otherSide,
  SIDES,
  type Side,
  type Version,
  type Versions,
} from "../model/sides.js";
import { bounds, extendsItems } from "./blocks.js";
import { neighboursIn } from "./neighbours.js";
import { hasUnspaced } from "./scripts.js";
import { canTouch, hasWords, isPunctuation, meetUnspaced, opensWithPunctuation, Words, wouldFuse } from "./tokens.js";
import { wordRegions, written } from "./word-edits.js";

/** What makes a line an item, a task, a quotation or a comment. */
const OPENING = /^(?:[-*+>%]|\d+[.)]|\[.\])$/;
/** What ends a phrase: a mark, a remark in brackets, or the id of a heading or block. */
const ENDING = /^[.!?:](?:\s|$)|^\(.*\)$|^\{#[^{}]*\}$|^\^[\w-]+$/;

export interface WordOverlap extends Overlap {
  /** Which characters of each version it covers. */
  spans: Versions<Span>;
}

export interface WordMerge {
  text: string;
  /** Their lines count from 0, within `text`. */
  overlaps: WordOverlap[];
  /** Whether both sides changed one place differently, if only its whitespace or by one going further. */
  touched: boolean;
  /** Whether any word of the base is left outside the overlaps. */
  sharesWord: boolean;
}

/** Whose words stand where the sides overlap. */
export interface Preference {
  version: Version;
  /** What both sides inserted at one place is no clash, and is kept. */
  keepsInsertions: boolean;
}

/**
 * Merges by words, keeping both sides where they overlap, or only the one preferred.
 * Words are aligned alone, since a match on whitespace means nothing; each gap between them is then merged by itself.
 */
export function mergeWords(versions: Versions<string>, isEightBit = false, prefer?: Preference): WordMerge {
  return new WordMerger(
    mapVersions(versions, (text) => new Words(text, isEightBit)),
    prefer,
  ).run();
}

class WordMerger {
  private readonly texts: Versions<Words>;
  /** The version that stands where the sides clash, and where they only touch. */
  private readonly prefer: Version | undefined;
  private readonly preferAtTouch: Version | undefined;
  /** Some of the text is in a script without spaces. */
  private readonly isUnspaced: boolean;
  private readonly out: string[] = [];
  private readonly result: WordMerge = { text: "", overlaps: [], touched: false, sharesWord: false };
  /** Candidates for the whitespace before the next word. */
  private gaps: string[] = [];
  private line = 0;

  constructor(texts: Versions<Words>, prefer: Preference | undefined) {
    this.texts = texts;
    this.isUnspaced = SIDES.some((side) => hasUnspaced(texts[side].text));
    this.prefer = prefer?.version;
    this.preferAtTouch = prefer?.keepsInsertions ? undefined : prefer?.version;
  }

  run(): WordMerge {
    const { base, local, remote } = this.texts;
    const regions = wordRegions(this.texts);
    const runOf = new Map(neighboursIn(this.texts, regions).flatMap((run) => run.map((region) => [region, run])));
    let runStart = 0;
    const at = { base: 0, local: 0, remote: 0 };
    // What each side made of the base's current gap, once a region has said so; null if the side removed it.
    let held: Partial<Record<Side, string | null>> = {};
    const flushGap = (): void => {
      const opinion = (side: Side): string | null =>
        held[side] === undefined ? this.texts[side].gap(at[side]) : held[side];
      this.mergeGap(base.gap(at.base), opinion("local"), opinion("remote"));
    };
    const copyUpTo = (end: number): void => {
      // Word by word only where a side changed the whitespace between them.
      const phrase = (version: Version): string => this.texts[version].phrase(at[version], at[version] + end - at.base);
      const step = phrase("base") === phrase("local") && phrase("base") === phrase("remote") ? end - at.base : 1;
      for (; at.base < end; at.base += step, at.local += step, at.remote += step) {
        flushGap();
        held = {};
        const words = base.phrase(at.base, at.base + step);
        this.result.sharesWord ||= hasWords(words);
        this.putWords(words);
      }
    };

    for (const region of regions) {
      const [start, end] = region.spans.base;
      copyUpTo(start);
      const authors = this.orderAt(region).filter((side) => region.hunks[side].length > 0);
      const before = (side: Side): string => this.texts[side].gap(region.spans[side][0]);
      const after = (side: Side): string => this.texts[side].gap(region.spans[side][1]);
      const run = runOf.get(region);
      if (run?.[0] === region) runStart = this.out.length;
      const { text, overlap } = this.wordsFor(region, run && this.prefer);
      const put = (): void => this.putWords(text, overlap);

      if (start === end) {
        // The base has one gap where the side has two. The one that is like it stands for it.
        const last = authors[authors.length - 1];
        const joinsLeft =
          before(authors[0]) !== base.gap(start) && (after(last) === base.gap(start) || start === base.length);
        if (joinsLeft) {
          for (const side of authors) held[side] = after(side);
          if (text !== "") this.gaps.push(before(authors[0]));
          put();
        } else {
          for (const side of authors) held[side] = before(side);
          flushGap();
          held = { local: null, remote: null };
          put();
          if (text !== "") this.gaps.push(after(last));
        }
      } else {
        // A side that deleted the words has one gap where the base has two.
        const keepsLeft = (side: Side): boolean => start === 0 || (end < base.length && before(side) !== base.gap(end));
        const deleters = authors.filter((side) => region.spans[side][0] === region.spans[side][1]);
        for (const side of deleters) if (!keepsLeft(side)) held[side] = text === "" ? null : base.gap(start);
        flushGap();
        put();
        if (text === "") this.keepBreaksIn(region, authors);
        held = {};
        for (const side of deleters) if (keepsLeft(side)) held[side] = text === "" ? null : base.gap(end);
      }
      if (run?.at(-1) === region) this.reportNeighbours(run, this.out.slice(runStart).join("").trimStart());
      Object.assign(
        at,
        mapVersions(region.spans, (span) => span[1]),
      );
    }
    copyUpTo(base.length);

    // The text's own first and last whitespace are its indentation and line end, whatever was deleted beside them.
    const last = { base: base.gap(at.base), local: local.gap(at.local), remote: remote.gap(at.remote) };
    this.gaps = [];
    this.mergeGap(last.base, last.local, last.remote);
    this.result.text = this.out.join("") + this.gaps[0];
    return this.result;
  }

  private mergeGap(base: string, local: string | null, remote: string | null): void {
    if (local === null || remote === null) {
      const kept = local ?? remote;
      if (kept !== null && countLineEnds(kept) > countLineEnds(base)) this.gaps.push(kept);
      return;
    }
    const gap = { base, local, remote };
    const side = decide(gap);
    if (side) this.gaps.push(gap[side]);
    else {
      this.result.touched = true;
      this.gaps.push(this.preferAtTouch ? gap[this.preferAtTouch] : widest([gap[decideSpelling(gap)], local, remote]));
    }
  }

  /** A line break that one side put among words that the other deleted still separates what is left. */
  private keepBreaksIn(region: Region, authors: Side[]): void {
    const [bystander] = SIDES.filter((side) => !authors.includes(side));
    if (!bystander) return;
    const [start, end] = region.spans[bystander];
    for (let k = 1; k < end - start; k++) {
      this.mergeGap(this.texts.base.gap(region.spans.base[0] + k), this.texts[bystander].gap(start + k), null);
    }
  }

  private putWords(text: string, overlap?: Omit<WordOverlap, "line">): void {
    if (text !== "") {
      const last = this.out.at(-1);
      // Closing punctuation stays with its word, whatever line breaks were among the words deleted before it.
      const clings = this.gaps.includes("") && opensWithPunctuation(text);
      const touches = (before: string): boolean =>
        canTouch(before, text) || (this.isUnspaced && !wouldFuse(before, text));
      const between = (before: string): string => (clings ? "" : widest(this.gaps) || (touches(before) ? "" : " "));
      const gap = last === undefined ? (this.gaps[0] ?? "") : between(last);
      this.out.push(gap, text);
      this.gaps = [];
      if (gap !== " ") this.line += countLineEnds(gap);
    }
    if (overlap) this.result.overlaps.push({ ...overlap, line: this.line });
    this.line += countLineEnds(text);
  }

  /** The versions of some words, and where their characters are. */
  private stretch(words: Versions<Span>): Versions<string> & Pick<WordOverlap, "spans"> {
    const phrases = mapVersions(words, (span, version) => this.texts[version].phrase(...span));
    const spans = mapVersions(words, ([start], version): Span => {
      const from = this.texts[version].startOf(start);
      return [from, from + phrases[version].length];
    });
    return { ...phrases, spans };
  }

  private reportNeighbours(run: readonly Region[], merged: string): void {
    const line = this.line - countLineEnds(merged);
    this.result.overlaps.push({ type: "neighbours", ...this.stretch(joinRegions(run).spans), merged, line });
  }

  /** Remote's insertion comes first, unless one of them opens the line or ends the phrase. */
  private orderAt(region: Region): readonly Side[] {
    if (!isContested(region) || region.spans.base[0] !== region.spans.base[1]) return SIDES;
    const turnOf = (side: Side): number => {
      const phrase = this.texts[side].phrase(...region.spans[side]);
      return Number(ENDING.test(phrase)) - Number(OPENING.test(phrase));
    };
    return SIDES.toSorted((a, b) => turnOf(a) - turnOf(b));
  }

  private wordsFor(region: Region, taken?: Version): { text: string; overlap?: Omit<WordOverlap, "line"> } {
    const whole = this.stretch(region.spans);
    if (!isContested(region)) return { text: whole[taken ?? (region.hunks.local.length > 0 ? "local" : "remote")] };
    const wordsOf = (side: Side, span: readonly [number, number]): string[] => this.texts[side].list(...span);
    const all = { local: wordsOf("local", region.spans.local), remote: wordsOf("remote", region.spans.remote) };
    if (all.local.join(" ") === all.remote.join(" ")) return { text: whole[decideSpelling(whole)] };
    const onlyDeleted = SIDES.every((side) => region.hunks[side].every(isDeletion));
    const inRemote = new Set(onlyDeleted ? all.remote : []);
    if (onlyDeleted && !all.local.some((word) => inRemote.has(word))) return { text: "" };

    this.result.touched = true;
    // Each side kept a word that it seems to have deleted for the other, so what they left counts as their rewrite.
    const own = (side: Side): Span => (onlyDeleted ? region.spans[side] : written(region, side));
    const added = { local: wordsOf("local", own("local")), remote: wordsOf("remote", own("remote")) };
    const phrase = (side: Side): string => this.texts[side].phrase(...own(side));
    const overlapOf = (type: Overlap["type"], text: string) => {
      const prefer = type === "both_inserted" ? this.preferAtTouch : this.prefer;
      return { text: prefer ? whole[prefer] : text, overlap: { type, ...whole, merged: text } };
    };
    if (added.local.length === 0 || added.remote.length === 0) {
      return overlapOf("delete_against_edit", phrase("remote") + phrase("local"));
    }

    const inserts = (side: Side): boolean => region.hunks[side].every(isInsertion);
    const longer = added.local.length > added.remote.length ? "local" : "remote";
    const shorter = otherSide(longer);
    if (onlyDeleted && bounds(added[longer], added[shorter])) return { text: whole[this.preferAtTouch ?? shorter] };
    const [hunk] = region.hunks[shorter];
    const sameWords = hunk.start === region.spans.base[0] && hunk.end === region.spans.base[1];
    const sameEnd = added.local.at(-1) === added.remote.at(-1);
    const holdsOther = (sameEnd ? extendsItems : bounds)(added[longer], added[shorter]);
    if (holdsOther && (sameWords || inserts(shorter) || added.local.length === added.remote.length)) {
      // One side made the other's change, and more.
      return { text: this.preferAtTouch ? whole[this.preferAtTouch] : phrase(longer) };
    }
    const oneForOne = added.local.length === 1 && added.remote.length === 1 && !inserts("local") && !inserts("remote");
    const [first, second] = this.orderAt(region);
    const wasTouching = this.texts[second].gap(own(second)[0]) === "";
    const hasNoSpaces =
      this.isUnspaced && SIDES.every((side) => own(side).every((at) => !/[^\r\n]$/.test(this.texts[side].gap(at))));
    const touches = oneForOne || hasNoSpaces || (wasTouching ? canTouch : meetUnspaced)(phrase(first), phrase(second));
    const text = phrase(first) + (touches ? "" : " ") + phrase(second);
    // Two insertions that become one word are rivals, and so are two closing marks, of which a word has one.
    const bothAdd =
      SIDES.every(inserts) &&
      !(touches && wouldFuse(phrase(first), phrase(second))) &&
      !SIDES.every((side) => isPunctuation(added[side].at(-1) ?? "") && added[side].length === 1);
    return overlapOf(bothAdd ? "both_inserted" : "rival_rewrite", text);
  }
}

/** Of several gaps that fell together, the first with the most line breaks. */
function widest(gaps: readonly string[]): string {
  if (gaps.length === 1) return gaps[0];
  return gaps.reduce((best, gap) => (best === "" || countLineEnds(gap) > countLineEnds(best) ? gap : best), "");
}
