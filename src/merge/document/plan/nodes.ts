import { memoised } from "../../basics/memo.js";
import { SIDES, type Side, VERSIONS, type Version, type Versions } from "../../model/sides.js";
import { type Block, type Document, releaseAround } from "../block.js";
import { type Node, newNode } from "../node.js";
import { joinLeadIns } from "./lead-ins.js";
import { Likeness } from "./likeness.js";
import { matchBlocks } from "./match.js";
import type { Matching } from "./matching.js";
import { flagRivalAdditions, flagStaleCopies } from "./rivals.js";
import { joinSplitBlocks } from "./splits.js";
import { Twins } from "./twins.js";

function* blocksOf({ root }: Document): Generator<Block> {
  for (let block: Block | undefined = root; block; block = block.next) yield block;
}

/** The three versions' blocks as nodes, and what each side did with them. */
export class Nodes {
  readonly all: Node[] = [];
  readonly root: Node;
  readonly documents: Versions<Document>;
  private readonly matchings: Record<Side, Matching>;
  private readonly byBlock: Versions<Node[]>;
  private readonly stayed: Record<Side, Uint8Array>;
  private readonly firstOld = {
    local: memoised((section: Block) => this.oldIndexes("local", section)),
    remote: memoised((section: Block) => this.oldIndexes("remote", section)),
  };
  private readonly inTextOrder: Partial<Record<Side, Set<Block>>> = {};

  constructor(documents: Versions<Document>) {
    const { base, local, remote } = documents;
    const likeness = new Likeness();
    this.documents = documents;
    this.matchings = matchBlocks(documents, likeness);
    this.byBlock = {
      base: new Array(base.blocks.length),
      local: new Array(local.blocks.length),
      remote: new Array(remote.blocks.length),
    };
    this.stayed = { local: new Uint8Array(local.blocks.length), remote: new Uint8Array(remote.blocks.length) };
    joinSplitBlocks(base, this.matchings);
    for (const side of SIDES) joinLeadIns(documents[side], this.matchings[side]);

    for (const block of blocksOf(base)) {
      this.add(newNode(block, this.matchings.local.sideOf(block), this.matchings.remote.sideOf(block)));
    }
    this.root = this.all[0];
    for (const block of blocksOf(remote))
      if (!this.byBlock.remote[block.index]) this.add(newNode(undefined, undefined, block));
    const twins = new Twins(this, likeness);
    for (const block of blocksOf(local)) {
      if (this.byBlock.local[block.index]) continue;
      const twin = twins.claim(block);
      if (twin) this.byBlock.local[block.index] = Object.assign(twin, { local: block });
      else this.add(newNode(undefined, block));
    }
    flagRivalAdditions(this, likeness);
    flagStaleCopies(this, likeness);
    for (const side of SIDES) {
      for (const block of blocksOf(documents[side])) {
        if (block.children.length > 0)
          for (const child of this.matchings[side].staying(block)) this.stayed[side][child.index] = 1;
      }
    }
  }

  of(version: Version, block: Block): Node {
    return this.byBlock[version][block.index];
  }

  /** The node that a version has above one of its nodes. */
  parentIn(version: Version, node: Node): Node | undefined {
    const parent = node[version]?.parent;
    return parent && this.of(version, parent);
  }

  isNew(side: Side, block: Block): boolean {
    return !this.matchings[side].baseOf(block);
  }

  /** Whether a side added the node, or gave it another parent or another place among its siblings. */
  isPlaced(side: Side, node: Node): boolean {
    const block = node[side];
    return block?.parent !== undefined && this.stayed[side][block.index] === 0;
  }

  /** Whether a side moved the text itself. A new heading above a block changes its parent and moves nothing. */
  isMoved(side: Side, node: Node): boolean {
    const block = node[side];
    if (!block || !node.base || !this.isPlaced(side, node)) return false;
    const [from, to] = [this.parentIn("base", node), this.parentIn(side, node)];
    if (from !== to && from?.[side] && to?.base) return true;
    const isContent = (each: Block): boolean => each.kind !== "section" || !releaseAround(each);
    this.inTextOrder[side] ??= new Set(
      this.matchings[side].inOrder(
        [...blocksOf(this.documents[side])].filter((each) => !this.isNew(side, each) && isContent(each)),
      ),
    );
    return !this.inTextOrder[side].has(block);
  }

  /** Where in the base the text begins that a side put under a new heading. Undefined if all under it is new. */
  startInBase(side: Side, section: Block | undefined): number | undefined {
    if (section?.kind !== "section" || !this.isNew(side, section) || releaseAround(section)) return undefined;
    return this.firstOld[side](section)[0];
  }

  private oldIndexes(side: Side, { children }: Block): number[] {
    return children.flatMap((child) => this.matchings[side].baseOf(child)?.index ?? []);
  }

  private add(node: Node): void {
    this.all.push(node);
    for (const version of VERSIONS) {
      const block = node[version];
      if (block) this.byBlock[version][block.index] = node;
    }
  }
}
