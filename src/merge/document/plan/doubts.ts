import { sharedCount } from "../../diff/pairs.js";
import { otherSide } from "../../model/sides.js";
import { type Block, releaseAround, siblingOf } from "../block.js";
import { blockOf, onlySide } from "../node.js";
import { digitsOf } from "../write/numbering.js";
import { termsIn } from "./likeness.js";
import { ownerOf } from "./owners.js";
import type { Placement } from "./placement.js";
import type { Run } from "./runs.js";

// New blocks that may not fit what the other side made of their neighbours.

/** The share of its terms that a list keeps when it only gets another form. */
const KEPT_IN_RECAST = 0.7;

/** Text that was added amid what the other side deleted, or to an entry that it deleted, has lost what it was about. */
export function doubtAmidDeletion(placement: Placement, { side, before, after, nodes }: Run): void {
  const isDeleted = (block: Block | undefined): boolean => !!block && !placement.nodes.of(side, block)[otherSide(side)];
  if (!isDeleted(before)) return;
  for (const node of nodes) {
    const standsAlone = ["item", "row", "label", "section"].includes(blockOf(node).kind);
    const owner = ownerOf(blockOf(node));
    const isOrphan = owner && isDeleted(owner) && !placement.nodes.isNew(side, owner);
    if (onlySide(node) && (isOrphan || (isDeleted(after) && !standsAlone)))
      node.doubt ??= { side, type: "delete_against_edit", needs: placement.needsAtDeletion };
  }
}

/** A new item would start a list of its own, where the other side gave the list another form. */
export function doubtInChangedList(placement: Placement, run: Run): void {
  const { side, before, after, nodes } = run;
  const neighbour = [before, after].find((block) => block?.kind === "item");
  if (!neighbour) return;
  const old = placement.nodes.of(side, neighbour);
  const { base, [otherSide(side)]: theirs } = old;
  const isAlike = (block: Block | undefined): boolean => !digitsOf(block) === !digitsOf(neighbour);
  const isRenumbered = theirs?.kind === "item" && !isAlike(theirs) && isAlike(base) && old.placedBy.length === 0;
  if (!isRenumbered && !(base && isRecast(placement, run, base))) return;
  for (const node of nodes.filter((each) => !each.base && each[side]?.kind === "item" && onlySide(each)))
    node.doubt ??= { side, type: "shape", needs: "keep", reason: "shape" };
}

/** Whether the other side made an item and its neighbours into a table, a quotation, paragraphs or sections. */
function isRecast({ nodes, runs }: Placement, { side, parent }: Run, item: Block): boolean {
  const other = otherSide(side);
  const items = [siblingOf(item, -1), item, siblingOf(item, 1)].filter((each): each is Block => each?.kind === "item");
  const rewrites = items.flatMap((each) => nodes.of("base", each)[other] ?? []);
  if (items.length < 2 || releaseAround(item) || rewrites.some(({ kind }) => kind === "item")) return false;
  const isInPlace = ({ first, last }: Run): boolean => items.some(({ place }) => first <= place && place < last);
  const run = runs.get(parent)?.find((each) => each.side === other && isInPlace(each));
  const blocks = [...rewrites, ...(run?.nodes.flatMap((node) => node[other] ?? []) ?? [])];
  if (blocks.some(({ kind }) => kind === "item")) return false;
  const [before, after] = [items, blocks].map((each) => termsIn(each.map(({ source }) => source).join("")));
  return sharedCount(before, after) > KEPT_IN_RECAST * before.size;
}
