import type { Hunk } from "../../diff/comparison.js";
import { origins } from "../../diff/diff.js";
import { diffSides, splitLines } from "../../diff/lines.js";
import { groupHunks, joinRegions, type Region } from "../../diff/regions.js";
import { MAX_DIFF_WORK } from "../../model/limits.js";
import { chunkIn, type Fault } from "../../model/result.js";
import { mapVersions, SIDES, type Side, VERSIONS, type Versions } from "../../model/sides.js";
import { splitHunk } from "../../text/align.js";
import type { Draft, Part } from "../../text/draft.js";
import { TextMerger, type TextRequest } from "../../text/merger.js";
import { displaced } from "./conservation.js";
import type { FaultFinder, Reason, Suspect } from "./faults.js";

/** More edits in a row than this are one change, as when a table is widened. */
const MAX_EDITS = 4;
const MAX_SPLIT_LINES = 100;

/**
 * Finds the changes that made a draft fail its checks, by taking them back. So a check only has to say that a text is
 * wrong, and not where. In the end, taking one side at all of these places gives a text that passes.
 */
export class Places {
  private readonly parts: Part[];
  private readonly texts: Versions<string>;
  private readonly lines: Versions<string[]>;
  /** Where the draft, which stands in the place of their base, differs from a side. */
  private readonly regions: Region[];
  private readonly blamed = new Map<Region, Reason>();
  private work = 0;

  constructor(draft: Draft, texts: Versions<string>) {
    this.parts = draft.parts();
    this.texts = texts;
    this.lines = mapVersions(texts, splitLines);
    const base = this.parts.map(({ chunk }) => (typeof chunk === "string" ? chunk : ""));
    this.regions = groupHunks(diffSides({ ...this.lines, base }), "touching").flatMap((each) => this.split(each, base));
  }

  /** A region as its single edits, so that one which is beside a fault stays merged. */
  private split(region: Region, draft: readonly string[]): Region[] {
    const lines = draft.slice(...region.spans.base);
    if (lines.length > MAX_SPLIT_LINES || lines.includes("")) return [region];
    const editsOf = (side: Side): Hunk[] =>
      region.hunks[side].flatMap((hunk) => splitHunk(draft, this.lines[side], hunk, new Set()));
    const origin = mapVersions(region.spans, ([start]) => start);
    const edits = groupHunks({ local: editsOf("local"), remote: editsOf("remote") }, "overlapping", origin);
    return edits.length > MAX_EDITS ? [region] : edits;
  }

  /** The draft with a conflict at each place, or under `keep` a report. */
  mark(suspects: readonly Suspect[], faultsIn: FaultFinder, request: TextRequest): Draft {
    const merger = new TextMerger(request);
    const isKept = merger.accepts({ needs: "keep" });
    for (const { reason, side, line = 0 } of suspects) {
      const region = side && this.regions.find(({ spans }) => spans[side][0] <= line && line < spans[side][1]);
      this.blame(region ? [region] : this.regions, reason);
    }
    const finders = SIDES.map((side): [Side, FaultFinder] => [side, faultsIn]);
    // A conflict at one end of a move needs one at the other.
    for (const side of isKept ? [] : SIDES) {
      const texts = this.regions.flatMap(({ spans }) => [
        ...splitLines(this.merged(side, ...spans.base)),
        ...this.lines[side].slice(...spans[side]),
      ]);
      finders.push([side, displaced(this.view(side, []), this.texts[side], new Set(texts))]);
    }
    while (finders.some(([side, find]) => this.blameOne(side, find)));
    return this.write(merger, isKept);
  }

  private blame(regions: readonly Region[], reason: Reason): void {
    for (const region of regions) if (!this.blamed.has(region)) this.blamed.set(region, reason);
  }

  /** Bisects between the text as it is, which has a fault, and the side's own, which has not. False if there is none. */
  private blameOne(side: Side, find: FaultFinder): boolean {
    const rest = this.regions.filter((region) => !this.blamed.has(region));
    const faultsAfter = (count: number): Map<string, Fault> =>
      find(this.view(side, [...this.blamed.keys(), ...rest.slice(0, count)]));
    const [fault] = rest.length > 0 ? faultsAfter(0) : [];
    if (!fault) return false;
    let [bad, good] = [0, rest.length];
    while (good - bad > 1 && this.work < MAX_DIFF_WORK) {
      const middle = (bad + good) >> 1;
      if (faultsAfter(middle).has(fault[0])) bad = middle;
      else good = middle;
    }
    const [first = fault[1]] = fault[1] === "conservation" ? this.blamed.values() : [];
    this.blame(rest.slice(bad, good), first);
    return true;
  }

  /** The draft with one side taken at its conflicts, and at some regions. */
  private view(side: Side, taken: readonly Region[]): string {
    const isTaken = new Set(taken);
    let [text, at] = ["", 0];
    for (const { spans } of this.regions.filter((region) => isTaken.has(region))) {
      text += this.merged(side, at, spans.base[0]) + this.lines[side].slice(...spans[side]).join("");
      at = spans.base[1];
    }
    text += this.merged(side, at);
    // Checking a character takes several passes over it.
    this.work += 10 * text.length;
    return text;
  }

  private merged(side: Side, from: number, to?: number): string {
    return this.parts
      .slice(from, to)
      .map(({ chunk }) => chunkIn(chunk, side))
      .join("");
  }

  /** The blamed regions in order, with those that touch as one. */
  private joinedBlame(): [Region, Reason][] {
    const joined: [Region, Reason][] = [];
    for (const region of this.regions) {
      const [reason, last] = [this.blamed.get(region), joined.at(-1)];
      const touches = last && VERSIONS.every((version) => last[0].spans[version][1] === region.spans[version][0]);
      if (reason && touches) last[0] = joinRegions([last[0], region]);
      else if (reason) joined.push([region, reason]);
    }
    return joined;
  }

  private write(merger: TextMerger, isKept: boolean): Draft {
    const { draft } = merger;
    const inBase = {
      local: origins(this.lines.base, this.lines.local),
      remote: origins(this.lines.base, this.lines.remote),
    };
    let at = 0;
    const copyUpTo = (end: number): void => {
      for (const part of this.parts.slice(at, end)) {
        draft.copyNotes(part);
        if (typeof part.chunk === "string") draft.text(part.chunk);
        else if (part.conflict) merger.settle(part.chunk, part.conflict);
      }
      at = end;
    };
    for (const [{ spans }, reason] of this.joinedBlame()) {
      copyUpTo(spans.base[0]);
      const bounds = SIDES.map((side) => [
        (inBase[side].subarray(0, spans[side][0]).findLast((line) => line >= 0) ?? -1) + 1,
        inBase[side].subarray(spans[side][1]).find((line) => line >= 0) ?? this.lines.base.length,
      ]);
      const inVersions = {
        ...spans,
        base: [Math.max(bounds[0][0], bounds[1][0]), Math.min(bounds[0][1], bounds[1][1])],
      };
      const versions = mapVersions(this.lines, (lines, version) => lines.slice(...inVersions[version]).join(""));
      if (isKept && reason !== "parent") {
        draft.overlap({ type: reason, line: 0, ...versions, merged: this.merged("local", ...spans.base) });
        continue;
      }
      if (versions.local === versions.remote) draft.text(versions.local);
      else merger.clash(versions, inVersions.base[0], reason);
      at = spans.base[1];
    }
    copyUpTo(this.parts.length);
    return draft;
  }
}
