import { between, type Hunk, wholeOf } from "../diff/comparison.js";
import { diff } from "../diff/diff.js";
import { type Bag, likenessOf, pairAlike, pairInPlace } from "../diff/pairs.js";
import { featuresOf, fingerprint } from "./data.js";
import { byKey, type Node, textOf } from "./model.js";

/** Keys that say which thing an element is, most telling first. */
const IDENTIFYING_KEYS = ["id", "_id", "@id", "$id", "uuid", "uid", "guid", "key", "name", "slug", "path", "url"];

/** What an element or document calls itself, if anything. */
export function labelOf(node: Node): string | undefined {
  if (node.kind !== "object") return undefined;
  const member = (name: string): Node | undefined => node.entries.find((entry) => entry.key === name)?.value;
  for (const key of IDENTIFYING_KEYS) {
    const value = member(key) ?? member(key[0].toUpperCase() + key.slice(1));
    if (value?.kind === "scalar") return key + fingerprint(value);
  }
  const [kind, metadata] = [member("kind"), member("metadata")];
  const name = metadata?.entries.find((entry) => entry.key === "name")?.value;
  return kind && name ? fingerprint(kind) + fingerprint(name) : undefined;
}

/** For each entry of `side`, the index of the entry of `base` that it is a version of, or -1. */
export function matchEntries(base: Node | undefined, side: Node): Int32Array {
  const origin = new Int32Array(side.entries.length).fill(-1);
  if (!base) return origin;
  if (side.kind === "array") return new ElementMatcher(base, side, origin).run();
  let indexes: Map<string, number> | undefined;
  for (const [j, { key }] of side.entries.entries()) {
    const guess = j === 0 ? 0 : origin[j - 1] + 1;
    if (base.entries[guess]?.key === key) origin[j] = guess;
    else {
      indexes ??= new Map(base.entries.map((entry, i) => [entry.key, i]));
      origin[j] = indexes.get(key) ?? -1;
    }
  }
  return origin;
}

/** Position alone does not make an object a version of one with which it shares no key. */
function areStrangers(a: Node, b: Node): boolean {
  if (a.kind !== "object" || b.kind !== "object" || a.entries.length === 0 || b.entries.length === 0) return false;
  const keys = byKey(a);
  return !b.entries.some((entry) => keys.has(entry.key));
}

/** Matches elements by the surest evidence first: text, data, label, likeness, and last their position. */
class ElementMatcher {
  private readonly a: Node[];
  private readonly b: Node[];
  private readonly origin: Int32Array;
  private readonly taken: Uint8Array;
  private readonly isStream: boolean;

  constructor(base: Node, side: Node, origin: Int32Array) {
    this.a = base.entries.map((entry) => entry.value);
    this.b = side.entries.map((entry) => entry.value);
    this.origin = origin;
    this.taken = new Uint8Array(this.a.length);
    this.isStream = base.shape === "stream";
  }

  run(): Int32Array {
    const { a, b } = this;
    if (a.length === 1 && b.length === 1) {
      if (this.isStream || (this.mayPair(0, 0) && !areStrangers(a[0], b[0]))) this.link(0, 0);
      return this.origin;
    }
    const byData = (gap: Hunk): Hunk[] =>
      this.linkEqual(
        gap,
        a.slice(gap.start, gap.end).map(fingerprint),
        b.slice(gap.sideStart, gap.sideEnd).map(fingerprint),
      );
    const gaps = this.linkEqual(wholeOf(a, b), a.map(textOf), b.map(textOf)).flatMap(byData);
    this.linkUnique(fingerprint);
    this.linkUnique(labelOf);
    for (const gap of gaps) this.linkEdited(gap);
    return this.origin;
  }

  /** Links the equal items of a range, and gives the gaps that are left. */
  private linkEqual(range: Hunk, a: string[], b: string[]): Hunk[] {
    let hunks = diff(a, b);
    if (a.length === b.length) {
      // In a tuple such as [0, 0, 0] an edit is no shift, although a diff may find one of the same cost.
      const equal = pairInPlace(wholeOf(a, b))?.filter(({ start }) => a[start] === b[start]) ?? [];
      const changed = hunks.reduce((sum, hunk) => sum + hunk.end - hunk.start, 0);
      if (a.length - equal.length <= changed) hunks = between(wholeOf(a, b), equal);
    }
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
    const index = (nodes: Node[], isFree: (at: number) => boolean): Map<string, number> => {
      const found = new Map<string, number>();
      for (const [at, node] of nodes.entries()) {
        const identity = isFree(at) ? identify(node) : undefined;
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
    const range = (start: number, end: number): number[] => Array.from({ length: end - start }, (_, k) => start + k);
    const old = range(gap.start, gap.end).filter((i) => !this.taken[i]);
    const fresh = range(gap.sideStart, gap.sideEnd).filter((j) => this.origin[j] < 0);
    if (old.length === 0 || fresh.length === 0) return;
    const bags = new Map<Node, Bag>();
    const bag = (node: Node): Bag => {
      const found = bags.get(node) ?? featuresOf(node);
      bags.set(node, found);
      return found;
    };
    const likeness = (x: number, y: number): number => {
      const [a, b] = [this.a[old[x]], this.b[fresh[y]]];
      if (a.kind === "scalar" || a.kind !== b.kind || !this.mayPair(old[x], fresh[y])) return 0;
      // Equal keys alone give exactly one half, and do not make two records the same one.
      const score = likenessOf(bag(a), bag(b));
      return score > 0.5 ? score : 0;
    };
    const whole = wholeOf(old, fresh);
    const alike = pairAlike(whole, likeness) ?? [];
    const inPlace = between(whole, alike)
      .flatMap((rest) => pairInPlace(rest) ?? [])
      .filter(({ start, sideStart }) => !areStrangers(this.a[old[start]], this.b[fresh[sideStart]]));
    for (const { start, sideStart } of [...alike, ...inPlace]) {
      if (this.mayPair(old[start], fresh[sideStart])) this.link(old[start], fresh[sideStart]);
    }
  }

  /** Elements that call themselves differently are different things, however alike. */
  private mayPair(i: number, j: number): boolean {
    const [first, second] = [labelOf(this.a[i]), labelOf(this.b[j])];
    return first === undefined || second === undefined || first === second;
  }

  private link(i: number, j: number): void {
    this.origin[j] = i;
    this.taken[i] = 1;
  }
}
