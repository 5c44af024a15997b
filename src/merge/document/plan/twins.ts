import { groupBy } from "../../basics/group.js";
import { memoised } from "../../basics/memo.js";
import { splitLines } from "../../diff/lines.js";
import type { Side, Version } from "../../model/sides.js";
import { bounds } from "../../text/blocks.js";
import { hasWords, MIN_PASSAGE_TERMS, MIN_SENTENCE_TERMS } from "../../text/tokens.js";
import {
  type Block,
  type Document,
  ITEM_MARKER,
  isUnreleased,
  keyOf,
  labelOf,
  releaseAround,
  siblingOf,
  titleOf,
} from "../block.js";
import type { Node } from "../node.js";
import { type Likeness, SAME_CONTENT } from "./likeness.js";

const MAX_LOOK_AHEAD = 100;
/** A subheading that sorts entries. Under one that names a package, equal words can be about different things. */
const CATEGORY =
  /^\W*(?:added|changed|changes|deprecated|removed|fixed|security|(?:bug ?)?fixes|(?:new )?features|improvements|enhancements)\W*$/i;

/** What the search needs to know of the nodes so far. */
export interface Known {
  documents: Record<Version, Document>;
  all: readonly Node[];
  of(version: Version, block: Block): Node;
  isNew(side: Side, block: Block): boolean;
}

/** A label is one label whatever it points to, and an item is known by its first line. */
function nameOf(block: Block): string {
  if (block.kind === "label") return `label ${labelOf(block)}`;
  if (block.kind === "matter") return "matter";
  return block.kind === "item"
    ? `item ${block.text.slice(0, block.text.indexOf("\n")).replace(ITEM_MARKER, "").trim()}`
    : keyOf(block);
}

/** Finds the blocks that both sides added, so that they come once. */
export class Twins {
  private readonly nodes: Known;
  private readonly likeness: Likeness;
  /** Remote's new blocks by name, in the whole document and under each parent. */
  private readonly added: Map<string, Block[]>;
  private readonly addedUnder = memoised((parent: Block) => groupBy(this.newChildren("remote", parent), nameOf));
  private readonly titles = memoised((parent: Block) =>
    groupBy(
      parent.children.filter(({ kind }) => kind === "section"),
      keyOf,
    ),
  );
  /** For each child, the last child before it that is neither an item nor new. */
  private readonly lists = { local: this.listFinder("local"), remote: this.listFinder("remote") };

  constructor(nodes: Known, likeness: Likeness) {
    this.nodes = nodes;
    this.likeness = likeness;
    this.added = groupBy(
      nodes.all.flatMap(({ base, remote }) => (!base && remote ? remote : [])),
      nameOf,
    );
  }

  /** The node of remote's twin of a new block of local's. Must be asked in the order of the text. */
  claim(block: Block): Node | undefined {
    const name = nameOf(block);
    const parent = block.parent && this.nodes.of("local", block.parent).remote;
    const take = (blocks: Block[] | undefined, fits: (other: Block) => boolean): Block | undefined => {
      const isFree = (other: Block): boolean => !this.nodes.of("remote", other).local;
      while (blocks?.[0] && !isFree(blocks[0])) blocks.shift();
      return blocks?.slice(0, MAX_LOOK_AHEAD).find((other) => isFree(other) && fits(other));
    };
    const twin =
      take(parent && this.addedUnder(parent).get(name), (other) => this.areSiblingTwins(block, other)) ??
      take(this.added.get(name), (other) => this.areDistantTwins(block, other));
    return twin && this.nodes.of("remote", twin);
  }

  private newChildren(side: Side, parent: Block): Block[] {
    return parent.children.filter((child) => this.nodes.isNew(side, child));
  }

  private listFinder(side: Side): (item: Block) => Node | undefined {
    const intros = memoised((parent: Block) => {
      let intro: Block | undefined;
      return parent.children.map((child) => {
        if (child.kind !== "item" && child.kind !== "label") intro = child;
        return intro;
      });
    });
    return (item) => {
      const intro = item.parent && intros(item.parent)[item.place];
      return intro && this.nodes.of(side, intro);
    };
  }

  private areSiblingTwins(local: Block, remote: Block): boolean {
    const size = this.likeness.ownTerms(local).size;
    const [mine, theirs] = [siblingOf(local, -1), siblingOf(remote, -1)];
    const followOneBlock = (mine && this.nodes.of("local", mine)) === (theirs && this.nodes.of("remote", theirs));
    switch (local.kind) {
      case "section": {
        // In a log whose entries share a title, the title names none of them.
        const isOnly = (section: Block): boolean =>
          !section.parent || this.titles(section.parent).get(keyOf(section))?.length === 1;
        const isAtOnePlace = this.nextOld("local", local) === this.nextOld("remote", remote);
        if (local.release) return local.release.isCut || isAtOnePlace;
        if (local.source === remote.source && isAtOnePlace) return true;
        const isSame = isAtOnePlace || !!releaseAround(local) || this.likeness.anywhere(local, remote) >= SAME_CONTENT;
        return isSame && isOnly(local) && isOnly(remote);
      }
      case "item": {
        const [shorter, longer] = [local, remote]
          .map(({ text }) => splitLines(text).slice(1))
          .sort((a, b) => a.length - b.length);
        if (keyOf(local) !== keyOf(remote) && !bounds(longer, shorter)) return false;
        return this.lists.local(local) === this.lists.remote(remote) || size >= MIN_PASSAGE_TERMS;
      }
      case "label":
      case "matter":
      case "row":
      case "end":
        return true;
      default:
        // What leads on to code is not complete without it.
        if ([local, remote].some(({ next }) => next?.kind === "code") && /:\s*$/.test(local.text))
          return followOneBlock && this.endAlike(local, remote);
        return size >= MIN_PASSAGE_TERMS || (followOneBlock && (hasWords(local.text) || this.endAlike(local, remote)));
    }
  }

  /** The next sibling that is not new. */
  private nextOld(side: Side, block: Block): Node | undefined {
    let next: Block | undefined = block;
    for (let steps = 0; next && this.nodes.isNew(side, next); steps++)
      next = steps < MAX_LOOK_AHEAD ? siblingOf(next, 1) : undefined;
    return next && this.nodes.of(side, next);
  }

  /** Whether the sides go on alike after two blocks that say nothing, such as rules. */
  private endAlike(local: Block, remote: Block): boolean {
    const after = (side: Side, block: Block): string | undefined =>
      block.next && this.nodes.isNew(side, block.next) ? keyOf(block.next) : undefined;
    return after("local", local) === after("remote", remote);
  }

  private areDistantTwins(local: Block, remote: Block): boolean {
    if (local.kind === "label") return keyOf(local) !== keyOf(remote);
    const [mine, theirs] = [local, remote].map(releaseAround);
    if (!mine || !theirs) return false;
    // One side has released an entry that the other still has as unreleased.
    const isReleasedByOne = isUnreleased(local) !== isUnreleased(remote);
    const isFiledTwice =
      this.nodes.of("local", mine) === this.nodes.of("remote", theirs) &&
      this.lists.local(local) === this.lists.remote(remote) &&
      [local, remote].every(({ parent }) => parent && (parent.release || CATEGORY.test(titleOf(parent))));
    const isEntry = [local, remote].every(({ kind, parent }) => kind === "item" && parent?.kind === "section");
    return (
      isEntry &&
      (isReleasedByOne || isFiledTwice) &&
      keyOf(local) === keyOf(remote) &&
      this.likeness.ownTerms(local).size >= MIN_SENTENCE_TERMS
    );
  }
}
