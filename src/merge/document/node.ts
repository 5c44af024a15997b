import type { OverlapPolicy } from "../model/options.js";
import type { ConflictReason, Overlap } from "../model/result.js";
import type { Side, Versions } from "../model/sides.js";
import type { Block } from "./block.js";

/** Something that a bold policy keeps and reports, and a cautious one stops at. */
export interface Doubt {
  /** The side whose text is in question. */
  side: Side;
  type: Overlap["type"];
  /** The most cautious policy that keeps it. */
  needs: OverlapPolicy;
  reason?: ConflictReason;
  /** What the other side would have in its place, where that is something. */
  instead?: string;
}

/** One block through the versions that have it. */
export interface Node extends Versions<Block | undefined> {
  /** Whether it is in the result, and where. */
  isKept: boolean;
  parent: Node | undefined;
  children: Placed[];
  /** The sides that added or moved it, and whose place for it counts. */
  placedBy: Side[];
  /** Set where only one side has it, and that may not be the last word. */
  doubt: Doubt | undefined;
}

/** A node at its place in the result. */
export interface Placed {
  node: Node;
  /** Set where the sides want the node at different places. It is then at both, each time for one side. */
  rival?: Doubt;
  /** Set on the first of the blocks that both sides added at one place. */
  meeting?: Versions<string>;
}

export function newNode(base?: Block, local?: Block, remote?: Block): Node {
  return { base, local, remote, isKept: false, parent: undefined, children: [], placedBy: [], doubt: undefined };
}

/** A version of the block that says what kind it is: a side's, if there is one. */
export function blockOf({ base, local, remote }: Node): Block {
  const block = (local?.kind === base?.kind ? (remote ?? local) : (local ?? remote)) ?? base;
  if (!block) throw new Error("a node has no block");
  return block;
}

/** The side that has the block, if only one does. */
export function onlySide({ local, remote }: Node): Side | undefined {
  return local && remote ? undefined : local ? "local" : remote ? "remote" : undefined;
}
