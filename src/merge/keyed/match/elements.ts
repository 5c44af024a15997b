import { memoised } from "../../basics/memo.js";
import { between, type Hunk, indexesIn, wholeOf } from "../../diff/comparison.js";
import { diff } from "../../diff/diff.js";
import { type Items, numberItems } from "../../diff/numbering.js";
import { likenessOf, pairAlike, pairInPlace } from "../../diff/pairs.js";
import type { Named } from "../rules.js";
import { type Entries, elementsOf, equalRun, keysOf, type Node } from "../tree/node.js";
import { featuresOf, fingerprint } from "../tree/values.js";
import { labelOf, membersOf } from "./labels.js";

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

function sharesLabel(base: Node, side: Node): boolean {
  const labels = new Set(elementsOf(base).map(labelOf));
  return elementsOf(side).some((element) => labelOf(element) !== undefined && labels.has(labelOf(element)));
}

/** Elements by their text or their data. `skip` may know that some from one index on are the same in both lists. */
function diffElements(a: Items, b: Items, skip: (index: number) => number = () => 0): Hunk[] {
  if (a.length !== b.length) return diff(a, b);
  // In a tuple such as [0, 0, 0] an edit is no shift, although a diff may find one of the same cost.
  const inPlace = changedInPlace(a, b, skip);
  const changed = sizeIn(inPlace);
  if (!hasShifted(a, b, inPlace)) return inPlace;
  const hunks = diff(a, b);
  return changed <= sizeIn(hunks) ? inPlace : hunks;
}

function changedInPlace(a: Items, b: Items, skip: (index: number) => number): Hunk[] {
  const hunks: Hunk[] = [];
  for (let at = 0; at < a.length; at++) {
    at += skip(at);
    const start = at;
    while (at < a.length && a.at(at) !== b.at(at)) at++;
    if (at > start) hunks.push({ start, end: at, sideStart: start, sideEnd: at });
  }
  return hunks;
}

/** Whether something that left its place came to another. If not, no diff can do better than comparing in place. */
function hasShifted(a: Items, b: Items, inPlace: readonly Hunk[]): boolean {
  const changed = inPlace.flatMap(({ start, end }) => indexesIn(start, end));
  const items = (list: Items): Items => ({ length: changed.length, at: (k) => list.at(changed[k]) });
  const [left, came] = numberItems([items(a), items(b)]).ids;
  // Items are numbered in the order in which they first occur.
  const highest = left.reduce((most, id) => Math.max(most, id), -1);
  return came.some((id) => id <= highest);
}

export function positionsOf(numbers: Int32Array | Uint8Array, wanted: number): number[] {
  const found: number[] = [];
  for (let at = numbers.indexOf(wanted); at >= 0; at = numbers.indexOf(wanted, at + 1)) found.push(at);
  return found;
}

function sizeIn(hunks: readonly Hunk[]): number {
  return hunks.reduce((sum, hunk) => sum + hunk.end - hunk.start, 0);
}

/** Matches elements by the surest evidence first: text, data, label, likeness, and last their position. */
class ElementMatcher {
  private readonly a: Entries;
  private readonly b: Entries;
  private readonly origin: Int32Array;
  private readonly taken: Uint8Array;
  private readonly base: Node;
  /** Where the side renewed every id: the key that stands in for it. */
  private readonly knownBy: string | undefined;

  constructor(base: Node, side: Named) {
    this.knownBy = side.knownBy && !sharesLabel(base, side) ? side.knownBy : undefined;
    this.a = base.entries;
    this.b = side.entries;
    this.origin = new Int32Array(this.b.length).fill(-1);
    this.taken = new Uint8Array(this.a.length);
    this.base = base;
  }

  run(): Int32Array {
    const { a, b } = this;
    if (a.length === 1 && b.length === 1) {
      const [old, fresh] = [a.at(0).value, b.at(0).value];
      if (this.base.shape === "stream" || (this.mayPair(old, fresh) && !areStrangers(old, fresh))) this.link(0, 0);
      return this.origin;
    }
    const texts = (entries: Entries): Items => ({ length: entries.length, at: (index) => entries.valueText(index) });
    const prints = (entries: Entries, start: number, end: number): string[] =>
      indexesIn(start, end).map((index) => fingerprint(entries.at(index).value));
    const edited = this.linkEqual(
      wholeOf(a, b),
      diffElements(texts(a), texts(b), (at) => equalRun(a, at, b, at)),
    );
    // Equal data has equal labels, so this links nothing that data would link otherwise, and opens far less.
    this.linkUnique((node) => this.nameOf(node));
    const gaps = edited
      .filter((gap) => indexesIn(gap.sideStart, gap.sideEnd).some((j) => this.origin[j] < 0))
      .flatMap((gap) =>
        this.linkEqual(gap, diffElements(prints(a, gap.start, gap.end), prints(b, gap.sideStart, gap.sideEnd))),
      );
    this.linkUnique(fingerprint);
    this.linkUnique((node) => this.nameOf(node));
    for (const gap of gaps) this.linkEdited(gap);
    return this.origin;
  }

  private nameOf(node: Node): string | undefined {
    if (!this.knownBy) return labelOf(node);
    const member = membersOf(node)(this.knownBy);
    return member && fingerprint(member);
  }

  /** Elements that call themselves differently are different things, however alike. */
  private mayPair(a: Node, b: Node): boolean {
    const [first, second] = [labelOf(a), labelOf(b)];
    return first === undefined || second === undefined || first === second || this.knownBy !== undefined;
  }

  /** Links the items of a range that lie between the hunks of its diff, and gives the gaps that are left. */
  private linkEqual(range: Hunk, hunks: readonly Hunk[]): Hunk[] {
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
    const index = (entries: Entries, free: readonly number[]): Map<string, number> => {
      const found = new Map<string, number>();
      for (const at of free) {
        const identity = identify(entries.at(at).value);
        if (identity !== undefined) found.set(identity, found.has(identity) ? -1 : at);
      }
      return found;
    };
    const [old, fresh] = [positionsOf(this.taken, 0), positionsOf(this.origin, -1)];
    if (old.length === 0 || fresh.length === 0) return;
    const inBase = index(this.a, old);
    for (const [identity, j] of index(this.b, fresh)) {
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
      if (a[x].kind === "scalar" || a[x].kind !== b[y].kind || !this.mayPair(a[x], b[y])) return 0;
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
      if (this.mayPair(a[start], b[sideStart])) this.link(old[start], fresh[sideStart]);
    }
  }

  private link(i: number, j: number): void {
    this.origin[j] = i;
    this.taken[i] = 1;
  }
}
