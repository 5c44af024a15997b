import { between, type Hunk, indexesIn, wholeOf } from "../../diff/comparison.js";
import { diff } from "../../diff/diff.js";
import type { Items } from "../../diff/numbering.js";
import { likenessOf, pairAlike, pairInPlace } from "../../diff/pairs.js";
import { memoised } from "../../memo.js";
import { type Entries, keysOf, type Node } from "../tree/node.js";
import { featuresOf, fingerprint } from "../tree/values.js";
import { labelOf } from "./labels.js";

/** For each element of `side`, the index of the element of `base` that it is a version of, or -1. */
export function matchElements(base: Node, side: Node): Int32Array {
  return new ElementMatcher(base, side).run();
}

/** Position alone does not make an object a version of one with which it shares no key. */
function areStrangers(a: Node, b: Node): boolean {
  if (a.kind !== "object" || b.kind !== "object" || a.entries.length === 0 || b.entries.length === 0) return false;
  const keys = new Set(keysOf(a));
  return !keysOf(b).some((key) => keys.has(key));
}

/** Elements that call themselves differently are different things, however alike. */
function mayPair(a: Node, b: Node): boolean {
  const [first, second] = [labelOf(a), labelOf(b)];
  return first === undefined || second === undefined || first === second;
}

/** In a tuple such as [0, 0, 0] an edit is no shift, although a diff may find one of the same cost. */
function diffElements(a: Items, b: Items): Hunk[] {
  if (a.length !== b.length) return diff(a, b);
  const inPlace: Hunk[] = [];
  for (let at = 0; at < a.length; at++) {
    const start = at;
    while (at < a.length && a.at(at) !== b.at(at)) at++;
    if (at > start) inPlace.push({ start, end: at, sideStart: start, sideEnd: at });
  }
  // No diff can do better unless something that left its place came to another.
  const changed = inPlace.flatMap(({ start, end }) => indexesIn(start, end));
  const left = new Set(changed.map((at) => a.at(at)));
  if (!changed.some((at) => left.has(b.at(at)))) return inPlace;
  const hunks = diff(a, b);
  return changed.length <= hunks.reduce((sum, hunk) => sum + hunk.end - hunk.start, 0) ? inPlace : hunks;
}

/** Matches elements by the surest evidence first: text, data, label, likeness, and last their position. */
class ElementMatcher {
  private readonly a: Entries;
  private readonly b: Entries;
  private readonly origin: Int32Array;
  private readonly taken: Uint8Array;
  private readonly isStream: boolean;

  constructor(base: Node, side: Node) {
    this.a = base.entries;
    this.b = side.entries;
    this.origin = new Int32Array(this.b.length).fill(-1);
    this.taken = new Uint8Array(this.a.length);
    this.isStream = base.shape === "stream";
  }

  run(): Int32Array {
    const { a, b } = this;
    if (a.length === 1 && b.length === 1) {
      const [old, fresh] = [a.at(0).value, b.at(0).value];
      if (this.isStream || (mayPair(old, fresh) && !areStrangers(old, fresh))) this.link(0, 0);
      return this.origin;
    }
    const texts = (entries: Entries): Items => ({ length: entries.length, at: (index) => entries.valueText(index) });
    const prints = (entries: Entries, start: number, end: number): string[] =>
      indexesIn(start, end).map((index) => fingerprint(entries.at(index).value));
    const edited = this.linkEqual(wholeOf(a, b), texts(a), texts(b));
    // Equal data has equal labels, so this links nothing that data would link otherwise, and opens far less.
    this.linkUnique(labelOf);
    const gaps = edited
      .filter((gap) => indexesIn(gap.sideStart, gap.sideEnd).some((j) => this.origin[j] < 0))
      .flatMap((gap) => this.linkEqual(gap, prints(a, gap.start, gap.end), prints(b, gap.sideStart, gap.sideEnd)));
    this.linkUnique(fingerprint);
    this.linkUnique(labelOf);
    for (const gap of gaps) this.linkEdited(gap);
    return this.origin;
  }

  /** Links the equal items of a range, and gives the gaps that are left. */
  private linkEqual(range: Hunk, a: Items, b: Items): Hunk[] {
    const hunks = diffElements(a, b);
    const gaps = hunks.map((hunk) => ({
      start: range.start + hunk.start,
      end: range.start + hunk.end,
      sideStart: range.sideStart + hunk.sideStart,
      sideEnd: range.sideStart + hunk.sideEnd,
    }));
    for (const run of between(range, gaps)) {
      for (let k = 0; k < run.end - run.start; k++) this.link(run.start + k, run.sideStart + k);
    }
    return gaps;
  }

  /** Links elements that are the only unmatched ones with their identity, wherever they moved to. */
  private linkUnique(identify: (node: Node) => string | undefined): void {
    const index = (entries: Entries, isFree: (at: number) => boolean): Map<string, number> => {
      const found = new Map<string, number>();
      for (let at = 0; at < entries.length; at++) {
        const identity = isFree(at) ? identify(entries.at(at).value) : undefined;
        if (identity !== undefined) found.set(identity, found.has(identity) ? -1 : at);
      }
      return found;
    };
    const inBase = index(this.a, (i) => !this.taken[i]);
    for (const [identity, j] of index(this.b, (j) => this.origin[j] < 0)) {
      const i = inBase.get(identity) ?? -1;
      if (i >= 0 && j >= 0) this.link(i, j);
    }
  }

  private linkEdited(gap: Hunk): void {
    const old = indexesIn(gap.start, gap.end).filter((i) => !this.taken[i]);
    const fresh = indexesIn(gap.sideStart, gap.sideEnd).filter((j) => this.origin[j] < 0);
    if (old.length === 0 || fresh.length === 0) return;
    const [a, b] = [old.map((i) => this.a.at(i).value), fresh.map((j) => this.b.at(j).value)];
    const bag = memoised(featuresOf);
    const likeness = (x: number, y: number): number => {
      if (a[x].kind === "scalar" || a[x].kind !== b[y].kind || !mayPair(a[x], b[y])) return 0;
      // Equal keys alone give exactly one half, and do not make two records the same one.
      const score = likenessOf(bag(a[x]), bag(b[y]));
      return score > 0.5 ? score : 0;
    };
    const whole = wholeOf(old, fresh);
    const alike = pairAlike(whole, likeness) ?? [];
    const inPlace = between(whole, alike)
      .flatMap((rest) => pairInPlace(rest) ?? [])
      .filter(({ start, sideStart }) => !areStrangers(a[start], b[sideStart]));
    for (const { start, sideStart } of [...alike, ...inPlace]) {
      if (mayPair(a[start], b[sideStart])) this.link(old[start], fresh[sideStart]);
    }
  }

  private link(i: number, j: number): void {
    this.origin[j] = i;
    this.taken[i] = 1;
  }
}
