import { groupBy } from "../../basics/group.js";
import { memoised } from "../../basics/memo.js";
import { between, type Hunk, pairAt, wholeOf } from "../../diff/comparison.js";
import { origins } from "../../diff/diff.js";
import { ALIKE, pairAlike } from "../../diff/pairs.js";
import { MAX_DIFF_WORK, tooMuchWork } from "../../model/limits.js";
import { otherSide, SIDES, type Side, type Version, type Versions } from "../../model/sides.js";
import { hasWords } from "../../text/tokens.js";
import { type Block, type Document, firstCellOf, holdsEntries, keyOf, releaseAround, siblingOf } from "../block.js";
import { areComparable, type Likeness, SAME_CONTENT } from "./likeness.js";
import { Matching } from "./matching.js";

/** A block that was both moved and edited must still be this alike to be known again. A short one must keep its terms. */
const ALIKE_ELSEWHERE = 0.7;
const MIN_MOVED_TERMS = 4;
/** Below this likeness two blocks share no more than they would by chance. */
const RELATED = 0.3;
/** What staying in its place counts for, against a likelier block elsewhere. */
const IN_PLACE_BONUS = 0.15;
/** A term that more blocks have than this points to none of them. */
const MAX_HOLDERS = 8;

/** Finds the base's blocks in each side: the unchanged first, then the moved, then the edited, then the rewritten. */
export function matchBlocks(documents: Versions<Document>, likeness: Likeness): Record<Side, Matching> {
  const keysIn = memoised((version: Version) => new Set(documents[version].blocks.map(keyOf)));
  const [remote, local] = SIDES.map((side) => {
    const theirs = (block: Block): boolean => keysIn(otherSide(side)).has(keyOf(block));
    // What the other side added too, beside the old block, is no edit of that block.
    const areTwo = (old: Block, block: Block): boolean =>
      block.children.length === 0 && theirs(block) && theirs(old) && !keysIn("base").has(keyOf(block));
    return new Matcher(documents.base, documents[side], likeness, areTwo).pairAlike();
  });
  remote.pairRewritten(local.matching);
  local.pairRewritten(remote.matching);
  return { local: local.matching, remote: remote.matching };
}

/** An unreleased section belongs to its package, and gets another parent only by a change of its level. */
function mayChangeParent(block: Block, other: Block): boolean {
  return block.release?.isCut !== false || block.level !== other.level;
}

function isInside({ parent }: Block, outer: Block): boolean {
  return parent !== undefined && (parent === outer || isInside(parent, outer));
}

interface Candidate {
  base: Block;
  side: Block;
  score: number;
}

class Matcher {
  readonly matching: Matching;
  private readonly base: Document;
  private readonly side: Document;
  private readonly likeness: Likeness;
  private readonly areTwo: (base: Block, side: Block) => boolean;
  /** Pairs whose children differ. */
  private readonly changed: [base: Block, side: Block][] = [];
  private work = 0;

  constructor(base: Document, side: Document, likeness: Likeness, areTwo: Matcher["areTwo"]) {
    this.areTwo = areTwo;
    this.matching = new Matching(base, side);
    this.base = base;
    this.side = side;
    this.likeness = likeness;
  }

  pairAlike(): this {
    this.pair(this.base.root, this.side.root);
    for (const wanted of [holdsEntries, (): boolean => true]) {
      this.pairMoved(wanted);
      this.pairEdited(wanted);
    }
    return this;
  }

  private isOpen(base: Block, side: Block): boolean {
    return !this.matching.sideOf(base) && !this.matching.baseOf(side);
  }

  private unmatched(base: readonly Block[], side: readonly Block[]): [Block[], Block[]] {
    return [base.filter((block) => !this.matching.sideOf(block)), side.filter((block) => !this.matching.baseOf(block))];
  }

  /** Pairs two blocks, and those of their children that say the same. */
  private pair(base: Block, side: Block): void {
    if (!this.isOpen(base, side)) return;
    this.matching.set(base, side);
    if (base.children.length === 0 || side.children.length === 0) return;
    if (base.source === side.source && base.children.length === side.children.length) {
      for (const child of base.children) this.pair(child, side.children[child.place]);
      return;
    }
    this.changed.push([base, side]);
    const signature = (block: Block): string => (block.children.length > 0 ? block.source : keyOf(block));
    const found = origins(base.children.map(signature), side.children.map(signature));
    for (const child of side.children) if (found[child.place] >= 0) this.pair(base.children[found[child.place]], child);
    this.pairByKey(...this.unmatched(base.children, side.children));
  }

  private pairByKey(base: readonly Block[], side: readonly Block[]): void {
    const others = groupBy(side, keyOf);
    for (const [key, blocks] of groupBy(base, keyOf)) {
      const found = others.get(key) ?? [];
      const areAlike = blocks.length === 1 || [...blocks, ...found].every(({ children }) => children.length === 0);
      if (found.length === blocks.length && areAlike && (hasWords(blocks[0].text) || blocks[0].children.length > 0)) {
        for (const [at, block] of blocks.entries()) this.pair(block, found[at]);
      }
    }
  }

  /** Every release has a "Fixed" of its own, and tables too: a release takes the entries and leaves these behind. */
  private mayMove(wanted: (block: Block) => boolean): [Block[], Block[]] {
    const isFree = (block: Block): boolean =>
      wanted(block) && block.kind !== "end" && !(holdsEntries(block) && releaseAround(block.parent));
    const [base, side] = this.unmatched(this.base.blocks, this.side.blocks);
    return [base.filter(isFree), side.filter(isFree)];
  }

  private pairMoved(wanted: (block: Block) => boolean): void {
    const [base, side] = this.mayMove(wanted);
    const isRefilled = this.refillTest();
    // The heading "Example" of a deleted section is not the "Example" of a new one, unless what it holds is alike.
    const isItself = (block: Block, other: Block): boolean =>
      holdsEntries(block)
        ? mayChangeParent(block, other) && this.likeness.anywhere(block, other) >= SAME_CONTENT
        : !isRefilled(block, other);
    const others = groupBy(side, keyOf);
    this.pairByKey(
      base.filter((block) =>
        others
          .get(keyOf(block))
          ?.slice(0, MAX_HOLDERS)
          .some((other) => isItself(block, other)),
      ),
      side,
    );
  }

  /**
   * What is filled in from a template repeats lines that an older entry had until they were edited. So a block that has
   * a like in its place has not moved, unless into a changelog's release. Under an old parent that takes a close like.
   */
  private refillTest(): (base: Block, side: Block) => boolean {
    const likesUnder = memoised((parent: Block): Map<Block, Candidate> => {
      const inSide = this.matching.sideOf(parent);
      const candidates = inSide ? this.inPlace(this.gaps(parent, inSide), () => true) : [];
      return new Map(candidates.map((each) => [each.base, each]));
    });
    let missing: Set<string> | undefined;
    return (base, side) => {
      const like = holdsEntries(base) || releaseAround(base) ? undefined : likesUnder(base.parent ?? base).get(base);
      if (!like || like.side.parent === side.parent || isInside(side, like.side)) return false;
      // Rows are much alike, and are known by their names.
      if (base.kind === "row" && firstCellOf(base) !== firstCellOf(like.side)) return false;
      // That like may have moved there itself.
      missing ??= new Set(this.unmatched(this.base.blocks, [])[0].map(keyOf));
      if (missing.has(keyOf(like.side))) return false;
      return !this.matching.baseOf(side.parent ?? side) || like.score - IN_PLACE_BONUS >= ALIKE_ELSEWHERE;
    };
  }

  private pairEdited(wanted: (block: Block) => boolean): void {
    const isRefilled = this.refillTest();
    let candidates = [
      ...this.elsewhere(...this.mayMove(wanted)),
      ...(wanted === holdsEntries ? [] : this.acrossHeadings()),
    ].filter(({ base, side }) => !isRefilled(base, side));
    // Each pair that is found can bring more children to compare.
    for (let done = 0; done < this.changed.length; candidates = []) {
      const parents = this.changed.slice(done);
      done = this.changed.length;
      // Of two that are equally alike, the one under the same parent comes first.
      const all = [...parents.flatMap(([base, side]) => this.inPlace(this.gaps(base, side), wanted)), ...candidates];
      for (const { base, side } of all.sort((a, b) => b.score - a.score)) this.pair(base, side);
    }
  }

  /** The unmatched children between each two that stayed. */
  private gaps(base: Block, side: Block): [Block[], Block[]][] {
    const stayed = this.matching
      .staying(side)
      .map((child) => pairAt(this.matching.baseOf(child)?.place ?? 0, child.place));
    return between(wholeOf(base.children, side.children), stayed).map((gap: Hunk) =>
      this.unmatched(base.children.slice(gap.start, gap.end), side.children.slice(gap.sideStart, gap.sideEnd)),
    );
  }

  /** The unmatched blocks between each two that kept their order in the text, whatever their parents. */
  private gapsInText(): [Block[], Block[]][] {
    const { matching } = this;
    const kept = matching.inOrder(this.side.blocks.filter((block) => matching.baseOf(block) && !holdsEntries(block)));
    const posts = kept.map((block) => pairAt(matching.baseOf(block)?.index ?? 0, block.index));
    return between(wholeOf(this.base.blocks, this.side.blocks), posts).map((gap) =>
      this.unmatched(this.base.blocks.slice(gap.start, gap.end), this.side.blocks.slice(gap.sideStart, gap.sideEnd)),
    );
  }

  /** Blocks that were edited where they stand, while a heading came or went above them. */
  private acrossHeadings(): Candidate[] {
    const isUnderOtherHeading = ({ base, side }: Candidate): boolean =>
      [base, side].every(({ parent }) => parent?.kind !== "item") &&
      (!this.matching.baseOf(side.parent ?? side) || !this.matching.sideOf(base.parent ?? base));
    const hasCompany = ({ base, side }: Candidate): boolean =>
      [siblingOf(base, -1), siblingOf(base, 1)].some(
        (each) => each && this.matching.sideOf(each)?.parent === side.parent,
      );
    // Two short entries of different sections often have every second word in common.
    const isTelling = ({ base, side }: Candidate): boolean =>
      this.likeness.terms(base).size >= MIN_MOVED_TERMS || this.likeness.inPlace(base, side) > ALIKE;
    return this.inPlace(
      this.gapsInText(),
      (block) => !holdsEntries(block) && block.kind !== "row" && block.kind !== "end",
    ).filter((each) => isUnderOtherHeading(each) && (isTelling(each) || hasCompany(each)));
  }

  private inPlace(gaps: [Block[], Block[]][], wanted: (block: Block) => boolean): Candidate[] {
    return gaps.flatMap((gap) => {
      const [before, after] = gap.map((blocks) => blocks.filter(wanted));
      const score = (i: number, j: number): number => {
        this.work +=
          1 + Math.min(this.likeness.terms(before[i]).counts.size, this.likeness.terms(after[j]).counts.size);
        if (this.work > MAX_DIFF_WORK) throw tooMuchWork();
        return this.areTwo(before[i], after[j]) ? 0 : this.likeness.inPlace(before[i], after[j]);
      };
      return (pairAlike(wholeOf(before, after), score) ?? []).map(({ start, sideStart }) => ({
        base: before[start],
        side: after[sideStart],
        score: score(start, sideStart) + IN_PLACE_BONUS,
      }));
    });
  }

  /** Alike blocks anywhere in the document, found by their rare terms. */
  private elsewhere(base: readonly Block[], side: readonly Block[]): Candidate[] {
    if (base.length === 0) return [];
    const holders = new Map<string, Block[]>();
    for (const block of side) {
      for (const term of this.likeness.terms(block).counts.keys())
        if (!holders.get(term)?.push(block)) holders.set(term, [block]);
    }
    return base.flatMap((block) => {
      const terms = this.likeness.terms(block);
      const rare = [...terms.counts.keys()].flatMap((term) => {
        const found = holders.get(term);
        return found && found.length <= MAX_HOLDERS ? [found] : [];
      });
      const others = new Set(
        rare
          .sort((a, b) => a.length - b.length)
          .slice(0, MAX_HOLDERS)
          .flat(),
      );
      // Rows are much alike, so one is followed only within its table.
      const isNear = (other: Block): boolean =>
        block.kind !== "row" || this.matching.sideOf(block.parent ?? block) === other.parent;
      return [...others]
        .filter(
          (other) =>
            other.kind === block.kind && areComparable(block, other) && mayChangeParent(block, other) && isNear(other),
        )
        .map((other) => ({ base: block, side: other, score: this.likeness.anywhere(block, other) }))
        .filter(({ score }) => score >= (terms.size < MIN_MOVED_TERMS ? 1 : ALIKE_ELSEWHERE))
        .filter(({ side: other }) => !this.areTwo(block, other));
    });
  }

  /** Blocks that took the places of others one for one are rewrites of them, however unlike. */
  pairRewritten(opposite: Matching): void {
    const isRewrite = (block: Block, other: Block): boolean => {
      if (block.kind !== other.kind || !areComparable(block, other) || block.kind === "label") return false;
      if (this.areTwo(block, other)) return false;
      // A guess is not enough to send a block after one that the other side moved, or to give it that side's new children.
      const theirs = opposite.sideOf(block);
      const isMoved = theirs?.parent && opposite.baseOf(theirs.parent) !== block.parent;
      const isNewParent =
        theirs?.kind === "item" &&
        theirs.children.length > block.children.length &&
        this.likeness.terms(block).size >= MIN_MOVED_TERMS;
      if ((isMoved || isNewParent) && this.likeness.anywhere(block, other) < RELATED) return false;
      // With other words and other children too, it is another section or item.
      const isKept = (child: Block): boolean => this.matching.sideOf(child)?.parent === other;
      return block.children.length === 0 || block.kind === "table" || block.children.some(isKept);
    };
    for (const [base, side] of this.changed) {
      for (const [before, after] of this.gaps(base, side)) {
        if (before.length !== after.length || !before.every((block, at) => isRewrite(block, after[at]))) continue;
        for (const [at, block] of before.entries()) this.pair(block, after[at]);
      }
    }
  }
}
