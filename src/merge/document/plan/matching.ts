import { origins } from "../../diff/diff.js";
import type { Block, Document } from "../block.js";

/** Which block of one side is which block of the base. */
export class Matching {
  private readonly inSide: (Block | undefined)[];
  private readonly inBase: (Block | undefined)[];

  constructor(base: Document, side: Document) {
    this.inSide = new Array(base.blocks.length);
    this.inBase = new Array(side.blocks.length);
  }

  sideOf(base: Block): Block | undefined {
    return this.inSide[base.index];
  }

  baseOf(side: Block): Block | undefined {
    return this.inBase[side.index];
  }

  set(base: Block, side: Block | undefined): void {
    this.inSide[base.index] = side;
    if (side) this.inBase[side.index] = base;
  }

  /** Of some blocks of the side, in order, the most that are in the order that they had in the base. */
  inOrder(blocks: readonly Block[]): Block[] {
    const before = blocks.map((block) => this.baseOf(block)?.index ?? -1);
    if (before.every((index, at) => at === 0 || before[at - 1] < index)) return [...blocks];
    const found = origins(before.toSorted((a, b) => a - b).map(String), before.map(String), "patience");
    return blocks.filter((_, at) => found[at] >= 0);
  }

  /** The children that a side left under their parent and in their order. */
  staying(parent: Block): Block[] {
    const base = this.baseOf(parent);
    return base ? this.inOrder(parent.children.filter((child) => this.baseOf(child)?.parent === base)) : [];
  }
}
