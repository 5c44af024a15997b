import { otherSide, type Side } from "../../model/sides.js";
import { type Block, introOf, releaseAround, siblingOf } from "../block.js";
import type { Node } from "../node.js";
import type { Nodes } from "./nodes.js";
import { ownerOf } from "./owners.js";

/** Blocks that one side put in a row, between two that it left where they were. */
export interface Run {
  side: Side;
  parent: Node;
  nodes: Node[];
  /** The side's blocks on either hand. */
  before: Block | undefined;
  after: Block | undefined;
  /** It lies before the base's child of this number, or of any up to `last`: the side took those between away. */
  first: number;
  last: number;
}

export function runsUnder(nodes: Nodes, parent: Node, side: Side): Run[] {
  const runs: Run[] = [];
  const last = parent.base?.children.length ?? 0;
  let open: Run | undefined;
  let first = 0;
  for (const block of parent[side]?.children ?? []) {
    const node = nodes.of(side, block);
    if (nodes.isPlaced(side, node)) {
      if (!open) {
        open = { side, parent, nodes: [], before: siblingOf(block, -1), after: undefined, first, last };
        runs.push(open);
      }
      open.nodes.push(node);
    } else {
      first = (node.base?.place ?? 0) + 1;
      if (open) Object.assign(open, { after: block, last: first - 1 });
      open = undefined;
    }
  }
  return runs;
}

/**
 * The block before a run, if the other side took it elsewhere and the run is part of its passage: the rest of a list
 * that has an introduction, code after its paragraph, text between two blocks that went together, or text whose heading is gone.
 * Anything else stays under the parent that its author gave it, and so does all in a changelog.
 */
export function leaderOf(nodes: Nodes, run: Run): Node | undefined {
  const { side, before, after } = run;
  const other = otherSide(side);
  const leader = before && nodes.of(side, before);
  const moved = leader?.[other];
  const head = run.nodes[0]?.[side];
  if (!before || !leader || !moved || !head || leader.placedBy.join() !== other) return undefined;
  const hasNewParent = nodes.parentIn(other, leader) !== run.parent;
  if (hasNewParent && releaseAround(before)) return undefined;
  if (head.kind === "section" && before.kind !== "section") return undefined;

  const inOther = (block: Block | undefined): Block | undefined => block && nodes.of(side, block)[other];
  const isBetween = after !== undefined && inOther(after) === siblingOf(moved, 1) && inOther(after) !== undefined;
  if (isBetween && moved.parent?.kind === "box") return leader;
  if (head.kind === "item" && before.kind === "item") {
    const intro = inOther(introOf(before));
    const isSameList = (intro !== undefined && intro === introOf(moved)) || isListEnclosed(nodes, other, leader);
    return isSameList || (isBetween && !hasNewParent) ? leader : undefined;
  }
  const isContinuation = before.kind === "paragraph" && ["item", "code", "table"].includes(head.kind);
  const lostHeading =
    !run.parent[other] && ["section", "box"].includes(run.parent.base?.kind ?? "") && !nodes.isMoved(other, leader);
  const owner = inOther(ownerOf(head));
  const followsOwner = owner !== undefined && (owner === moved || owner === ownerOf(moved));
  return isBetween || isContinuation || lostHeading || followsOwner ? leader : undefined;
}

/** The first item of a list that the other side enclosed, if the run only adds items above it. */
export function headOf(nodes: Nodes, { side, nodes: added, before, after }: Run): Node | undefined {
  if (after?.kind !== "item" || before?.kind === "item" || releaseAround(after)) return undefined;
  const head = nodes.of(side, after);
  const isEnclosed = head.placedBy.join() === otherSide(side) && isListEnclosed(nodes, otherSide(side), head);
  return isEnclosed && added.every((node) => node[side]?.kind === "item") ? head : undefined;
}

/** Whether a side left an item's list where it was, and put a box around it or a heading in place of its introduction. */
function isListEnclosed(nodes: Nodes, side: Side, item: Node): boolean {
  const parent = item[side]?.parent;
  if (!item.base || !parent || !nodes.isNew(side, parent)) return false;
  const intro = introOf(item.base);
  const first = nodes.of("base", item.base.parent?.children[(intro?.place ?? -1) + 1] ?? item.base);
  const isEnclosure = parent.kind === "box" || (intro !== undefined && !nodes.of("base", intro)[side]);
  return isEnclosure && first[side]?.parent === parent && !nodes.isMoved(side, first);
}
