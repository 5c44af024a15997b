import { otherSide, type Side } from "../../model/sides.js";
import type { TextRequest } from "../../text/merger.js";
import { accepts } from "../../text/phrase.js";
import { revivesWord } from "../../text/values.js";
import { ENTRIES, holdsEntries, isUnreleased, keyOf } from "../block.js";
import { blockOf, type Doubt, type Node, onlySide, type Placed } from "../node.js";
import { compareReleases } from "../read/releases.js";
import type { Nodes } from "./nodes.js";
import { isAscending, rankOf } from "./order.js";
import { Placement } from "./placement.js";
import { arrange } from "./siblings.js";

/**
 * Gives each node its parent and its children in the result.
 * False if there is no such tree, because each side moved a block into the other's.
 */
export function planTree(nodes: Nodes, request: TextRequest): boolean {
  const placement = new Placement(nodes, request.keepsEdited);
  const reached = new Set<Node>();
  /** The children of what one side deleted, with those that nobody wants. */
  const formerChildren = new Map<Node, Placed[]>();
  const keepWhole = (node: Node, side: Side): void => {
    node.isKept = true;
    node.children = formerChildren.get(node)?.filter((each) => each.node[side]) ?? node.children;
    for (const each of node.children) if (onlySide(each.node)) keepWhole(each.node, side);
  };
  /** Fills in a node's children and theirs. Gives whether it is in the result. */
  const fill = (node: Node): boolean => {
    if (reached.has(node)) return node.isKept;
    reached.add(node);
    const isLeaf = !node.base?.children.length && !node.local?.children.length && !node.remote?.children.length;
    if (!isLeaf) {
      const placed = arrange(placement, node).sort((a, b) => rankOf(a.node) - rankOf(b.node));
      if (node.base && onlySide(node)) formerChildren.set(node, placed);
      for (const each of placed) each.node.parent ??= node;
      node.children = placed.filter((each) => fill(each.node));
      keepUnreleasedNewest(node);
    }
    const isWantedItself = isWanted(nodes, node);
    const side = onlySide(node);
    node.isKept = isWantedItself || node.children.length > 0;
    if (side && node.isKept) node.doubt = doubtOf(placement, node, side, isWantedItself);
    // A conflict shows all that the other side deleted, and a box is no use in part.
    const isWhole =
      node.doubt?.type === "delete_against_edit" &&
      (blockOf(node).kind === "box" || !accepts(request, node.doubt.needs));
    if (side && node.isKept && isWhole) keepWhole(node, side);
    // A new heading over nothing but what is disputed stands or falls with it.
    const [first] = node.children;
    if (!node.base && first && node.children.every(({ rival, node: child }) => (rival ?? child.doubt)?.reason)) {
      const doubt = first.rival ?? first.node.doubt;
      if (doubt?.side === side) node.doubt = doubt;
    }
    return node.isKept;
  };
  fill(nodes.root);
  return reached.size === nodes.all.length;
}

/** Whether a node is in the result for its own sake: no side deleted it, or the other side worked on it. */
function isWanted(nodes: Nodes, node: Node): boolean {
  const side = onlySide(node);
  const block = side && node[side];
  if (!node.base || !side || !block) return !!node.local || !!node.remote;
  const isEdited =
    block.release || block.kind === "box"
      ? block.text.trim() !== node.base.text.trim()
      : keyOf(block) !== keyOf(node.base);
  return isEdited || nodes.isMoved(side, node);
}

/** What one side deleted is in doubt, except an unreleased heading that is put back for a new entry. */
function doubtOf({ nodes, needsAtDeletion }: Placement, node: Node, side: Side, isEdited: boolean): Doubt | undefined {
  const block = blockOf(node);
  if (isOvertaken(nodes, node, side)) return { side, type: "rival_rewrite", needs: "keep", reason: "release" };
  const isPutBack = holdsEntries(block) && isUnreleased(block) && (!isEdited || block.release !== undefined);
  if (!node.base || isPutBack) return node.doubt;
  const isDraft = revivesWord({ base: node.base.text, local: block.text, remote: "" });
  const needs = isDraft ? "keep" : ENTRIES.includes(block.kind) ? "words" : needsAtDeletion;
  return { side, type: "delete_against_edit", needs };
}

/** Whether a heading calls a version unreleased, while the other side has since released it or a later one. */
function isOvertaken(nodes: Nodes, node: Node, side: Side): boolean {
  const coming = node[side]?.release;
  if (!coming?.version || coming.isCut) return false;
  const other = otherSide(side);
  return !!node.parent?.[other]?.children.some((block) => {
    const { release } = block;
    if (!release?.isCut || release.name !== coming.name || !nodes.isNew(other, block)) return false;
    return compareReleases(release, { ...coming, isCut: true }) >= 0;
  });
}

/** A heading that was put back comes before the release that replaced it. Where the newest is last, it goes after. */
function keepUnreleasedNewest(parent: Node): void {
  const { children } = parent;
  const at = children.findIndex(({ node }) => node.base?.release?.isCut === false && onlySide(node));
  if (at < 0 || !isAscending(parent)) return;
  const last = children.findLastIndex(({ node }) => blockOf(node).release);
  children.splice(last, 0, ...children.splice(at, 1));
}
