import { decideSpelling, SIDES, type Versions } from "../../model/sides.js";
import { type Block, type Document, ENTRIES, siblingOf } from "../block.js";
import { blockOf, type Node } from "../node.js";
import { digitsOf } from "./numbering.js";

/** A block's kind, with numbered items apart from others: they are never of one list. */
function sortOf(block: Block | undefined): string | undefined {
  return digitsOf(block) === undefined ? block?.kind : "step";
}

function pairName(before: Block | undefined, block: Block): string {
  return `${sortOf(before) ?? block.parent?.kind} ${before === undefined} ${sortOf(block)}`;
}

/** The blank lines between blocks of the result. */
export class Spacing {
  private readonly documents: Versions<Document>;
  private habits: Map<string, string> | undefined;

  constructor(documents: Versions<Document>) {
    this.documents = documents;
  }

  /** What the versions have there, or for blocks that meet for the first time, what they have between such blocks. */
  between(previous: Node, node: Node): string {
    const gapIn = (before?: Block, block?: Block): string | undefined =>
      block && before?.next === block ? block.gap : undefined;
    const base = gapIn(previous.base, node.base);
    const local = gapIn(previous.local, node.local) ?? base;
    const remote = gapIn(previous.remote, node.remote) ?? base;
    if (local !== undefined && remote !== undefined)
      return { local, remote }[decideSpelling({ base: base ?? "\0", local, remote })];
    const known = local ?? remote;
    if (known !== undefined || !previous.parent) return known ?? "";

    let sibling: Node | undefined = previous;
    while (sibling && sibling.parent !== node.parent) sibling = sibling === node.parent ? undefined : sibling.parent;
    const gap = this.byLikes(sibling, node);
    const block = blockOf(node);
    const opensItself =
      ENTRIES.includes(block.kind) ||
      block.kind === blockOf(previous).kind ||
      block.text.startsWith("#") ||
      block.kind === "end";
    return gap === "" && !opensItself && !["section", "matter", "box", "end"].includes(blockOf(previous).kind)
      ? "\n"
      : gap;
  }

  private byLikes(sibling: Node | undefined, node: Node): string {
    const [before, block] = [sibling && blockOf(sibling), blockOf(node)];
    for (const side of SIDES) {
      const own = node[side];
      if (own?.previous?.parent && sortOf(siblingOf(own, -1)) === sortOf(before)) return own.gap;
    }
    for (const side of SIDES) {
      const neighbour = sibling?.[side];
      const next = sibling ? neighbour && siblingOf(neighbour, 1) : node.parent?.[side]?.children[0];
      if (next && sortOf(next) === sortOf(block)) return next.gap;
    }
    const areAlike = sortOf(before) === sortOf(block);
    // Where two runs of one list meet, they are as far apart as the items within either.
    const followsItem = (each: Block | undefined): boolean => !!each && sortOf(siblingOf(each, -1)) === sortOf(each);
    const model = areAlike && block.kind === "item" && [siblingOf(block, 1), before].find(followsItem);
    if (model) return model.gap;
    // Two lines that were each written right below the same line stay lines of one block.
    if (areAlike && block.gap === "" && before?.gap === "" && block.kind !== "section") return "";
    this.habits ??= this.findHabits();
    const isTight = (areAlike && ENTRIES.includes(block.kind)) || [...this.habits.values()].every((gap) => gap === "");
    return this.habits.get(pairName(before, block)) ?? (isTight ? "" : "\n");
  }

  /** The commonest gap between each two kinds of block. */
  private findHabits(): Map<string, string> {
    const counts = new Map<string, number>();
    const habits = new Map<string, string>();
    for (const block of SIDES.flatMap((side) => this.documents[side].blocks)) {
      const name = pairName(siblingOf(block, -1), block);
      const count = (counts.get(name + block.gap) ?? 0) + 1;
      counts.set(name + block.gap, count);
      if (!habits.has(name) || count > (counts.get(name + habits.get(name)) ?? 0)) habits.set(name, block.gap);
    }
    return habits;
  }
}
