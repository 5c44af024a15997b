import { memoised } from "../../basics/memo.js";
import { ALIKE, type Bag, bagOf, likenessOf, sharedCount } from "../../diff/pairs.js";
import { type Block, firstCellOf, ITEM_MARKER, keyOf, labelOf, releaseAround, titleOf } from "../block.js";

/** An address counts as one term, or entries that link to one site would all be alike. */
const TERM = /[a-z]+:\/\/[^\s)>]+|[a-z0-9\u00c0-\u0dff]+|[\u0e00-\u1fff\u2600-\uffff]/g;

/** A check box, and a bare tag, which any two rows of a table share. */
const MARKUP = /^\[.\] |<\/?\w+>/g;

/** From this likeness on, two sections of one title at different places are one section. */
export const SAME_CONTENT = 0.4;

export function termsIn(text: string): Bag {
  return bagOf(text.replace(ITEM_MARKER, "").replace(MARKUP, " ").toLowerCase().match(TERM) ?? []);
}

function isPlaceholder({ kind, text, children }: Block): boolean {
  return kind === "item" && children.length === 0 && /^(?:\[ \])?\s*$/.test(text.replace(ITEM_MARKER, ""));
}

/** Whether one block could have been edited into the other at all. */
export function areComparable(a: Block, b: Block): boolean {
  // An empty item only holds a place. Two sides that fill it add an entry each.
  if (isPlaceholder(a) !== isPlaceholder(b)) return false;
  if (a.kind !== b.kind) {
    return [a, b].every(
      ({ kind, children }) => children.length === 0 && ["paragraph", "item", "text", "code"].includes(kind),
    );
  }
  if (a.kind !== "section") return true;
  // Renaming "Unreleased" cuts a release, and renaming "Fixed" to "Changed" moves entries. Neither is the same section.
  if (a.release?.isCut === false || b.release?.isCut === false) return a.release?.isCut === b.release?.isCut;
  if (a.release || b.release || !(releaseAround(a) || releaseAround(b))) return true;
  const stems = (section: Block): string[] =>
    [...termsIn(titleOf(section)).counts.keys()].map((term) => term.slice(0, 3));
  return stems(a).some((stem) => stems(b).includes(stem));
}

/** Of its subsections a section has only the titles. Otherwise a new heading above a section would pass for that section. */
function contentOf({ kind, text, source, children }: Block): string {
  if (kind !== "section") return source;
  return text + children.map((child) => (child.kind === "section" ? child.text : child.source)).join("");
}

/** Judges how alike blocks are, and remembers their terms. */
export class Likeness {
  readonly terms = memoised((block: Block): Bag => termsIn(contentOf(block)));
  readonly ownTerms = memoised(
    (block: Block): Bag => (block.children.length > 0 ? termsIn(block.text) : this.terms(block)),
  );

  /** From 0 to 1, for blocks in one place. */
  inPlace(a: Block, b: Block): number {
    if (!areComparable(a, b)) return 0;
    const [before, after] = [this.terms(a), this.terms(b)];
    const smaller = Math.min(before.size, after.size);
    const isGrownOrCut = smaller >= 3 && sharedCount(before, after) >= 0.9 * smaller;
    const likeness = this.anywhere(a, b);
    // What speaks for a pair besides its words lifts it over the bar, and keeps the order among such pairs.
    return isGrownOrCut || hasOneName(a, b) ? Math.max(likeness, ALIKE + likeness / 2) : likeness;
  }

  /** From 0 to 1, by their words alone. */
  anywhere(a: Block, b: Block): number {
    const whole = likenessOf(this.terms(a), this.terms(b));
    return a.kind === "item" ? Math.max(whole, likenessOf(this.ownTerms(a), this.ownTerms(b))) : whole;
  }
}

function hasOneName(a: Block, b: Block): boolean {
  if (a.kind !== b.kind) return false;
  if (a.kind === "label") return labelOf(a) === labelOf(b);
  if (a.kind === "row") return /[^\d.]/.test(firstCellOf(a)) && firstCellOf(a) === firstCellOf(b);
  return a.kind === "matter" || a.kind === "end" || keyOf(a) === keyOf(b);
}
