import { type Bag, sharedCount, without } from "../../diff/pairs.js";
import { eachVersion, SIDES, type Side, type Versions } from "../../model/sides.js";
import { type Block, type Document, keyOf } from "../block.js";
import { termsIn } from "./likeness.js";
import type { Matching } from "./matching.js";

/** A block was cut from its neighbour if this share of its terms is what the neighbour lost. */
const CUT_FROM = 0.7;

/**
 * Where one side split a block or joined several, and the other side changed one of them, makes them one block in all
 * three versions. Its words are then merged across the breaks.
 */
export function joinSplitBlocks(base: Document, matchings: Record<Side, Matching>): void {
  for (const passage of findPassages(base, matchings)) {
    const before = inTextOrder(passage.base);
    if (before.some((block, at) => at > 0 && before[at - 1].next !== block)) continue;
    const [remote, local] = SIDES.map((side) => {
      const counterparts = before.flatMap((block) => matchings[side].sideOf(block) ?? []);
      return spanOf(inTextOrder([...counterparts, ...passage[side]]), (block) => !matchings[side].baseOf(block));
    });
    if (!local || !remote || ![before, local, remote].every(canJoin)) continue;
    const wording = (blocks: readonly Block[]): string => blocks.map(keyOf).join("\n");
    if (wording(local) === wording(before) || wording(remote) === wording(before)) continue;
    for (const blocks of [before, local, remote]) join(blocks);
    matchings.local.set(before[0], local[0]);
    matchings.remote.set(before[0], remote[0]);
  }
}

/** The blocks of each version that a split or join ties together, directly or through another. */
function findPassages(base: Document, matchings: Record<Side, Matching>): Versions<Block[]>[] {
  const passages: Versions<Block[]>[] = [];
  let end = -1;
  for (const block of base.blocks.filter(isProse)) {
    for (const side of SIDES) {
      const matching = matchings[side];
      const partner = matching.sideOf(block);
      if (!partner || partner.text === block.text) continue;
      const joined = withPieces(block, partner, (each) => !matching.sideOf(each));
      const split = withPieces(partner, block, (each) => !matching.baseOf(each));
      if (joined.length + split.length === 2) continue;
      if (joined[0].index > end) passages.push(eachVersion(() => []));
      end = Math.max(end, joined[joined.length - 1].index);
      for (const each of joined) passages[passages.length - 1].base.push(each);
      for (const each of split) passages[passages.length - 1][side].push(each);
    }
  }
  return passages;
}

function inTextOrder(blocks: readonly Block[]): Block[] {
  return [...new Set(blocks)].sort((a, b) => a.index - b.index);
}

function isProse({ kind }: Block): boolean {
  return kind === "paragraph" || kind === "item" || kind === "text" || kind === "code";
}

/** `block` with those of its unmatched neighbours that hold what `whole` has and `block` lacks. */
function withPieces(block: Block, whole: Block, isUnmatched: (block: Block) => boolean): Block[] {
  const blocks = [block];
  let missing: Bag | undefined;
  const isPiece = (piece: Block | undefined): piece is Block => {
    if (!piece || !isProse(piece) || !isUnmatched(piece)) return false;
    missing ??= without(termsIn(whole.text), termsIn(block.text));
    const terms = termsIn(piece.text);
    if (terms.size === 0 || sharedCount(terms, missing) < CUT_FROM * terms.size) return false;
    missing = without(missing, terms);
    return true;
  };
  for (let piece = block.previous; isPiece(piece); piece = piece.previous) blocks.unshift(piece);
  for (let piece = block.next; isPiece(piece); piece = piece.next) blocks.push(piece);
  return blocks;
}

/** The blocks from the first of these to the last, if only new ones lie between them. */
function spanOf(blocks: readonly Block[], isNew: (block: Block) => boolean): Block[] | undefined {
  const span: Block[] = [];
  for (const block of blocks) {
    for (let next = span.at(-1)?.next; span.length > 0 && next !== block; next = next.next) {
      if (!next || !isProse(next) || !isNew(next)) return undefined;
      span.push(next);
    }
    span.push(block);
  }
  return span;
}

/** Whether the blocks are siblings with all their children. */
function canJoin(blocks: readonly Block[]): boolean {
  const all = new Set<Block | undefined>(blocks);
  // A block that is no longer at its place has been joined to another already.
  const isWhole = (block: Block): boolean =>
    block.parent?.children[block.place] === block &&
    (block.parent === blocks[0].parent || all.has(block.parent)) &&
    block.children.every((child) => all.has(child));
  return blocks.length === 1 ? blocks[0].parent?.children[blocks[0].place] === blocks[0] : blocks.every(isWhole);
}

function join(blocks: readonly Block[]): void {
  if (blocks.length < 2) return;
  const [first, ...rest] = blocks;
  const siblings = first.parent?.children ?? [];
  first.text += rest.map(({ gap, text }) => gap + text).join("");
  Object.assign(first, { source: first.text, children: [], key: undefined, next: rest[rest.length - 1].next });
  if (first.next) first.next.previous = first;
  siblings.splice(first.place + 1, rest.filter(({ parent }) => parent === first.parent).length);
  for (let place = first.place + 1; place < siblings.length; place++) siblings[place].place = place;
}
