import { decideSpelling, SIDES, type Versions } from "../../sides.js";
import { type Block, type Document, type Kind, siblingOf } from "../block.js";
import { blockOf, type Node } from "../node.js";

/** Kinds that can follow their like with no blank line between. */
const TIGHT: readonly (Kind | undefined)[] = ["item", "row", "label"];

function pairName(before: Kind | undefined, block: Block): string {
  return `${before ?? block.parent?.kind} ${before === undefined} ${block.kind}`;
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
      TIGHT.includes(block.kind) || block.kind === blockOf(previous).kind || block.text.startsWith("#");
    return gap === "" && !opensItself && !["section", "matter"].includes(blockOf(previous).kind) ? "\n" : gap;
  }

  private byLikes(sibling: Node | undefined, node: Node): string {
    const before = sibling && blockOf(sibling).kind;
    const block = blockOf(node);
    for (const side of SIDES) {
      const own = node[side];
      if (own?.previous?.parent && siblingOf(own, -1)?.kind === before) return own.gap;
    }
    for (const side of SIDES) {
      const neighbour = sibling?.[side];
      const next = sibling ? neighbour && siblingOf(neighbour, 1) : node.parent?.[side]?.children[0];
      if (next?.kind === block.kind) return next.gap;
    }
    // Two lines that were each written right below the same line stay lines of one block.
    if (sibling && before === block.kind && block.gap === "" && blockOf(sibling).gap === "" && block.kind !== "section")
      return "";
    this.habits ??= this.findHabits();
    const isTight =
      (TIGHT.includes(before) && before === block.kind) || [...this.habits.values()].every((gap) => gap === "");
    return this.habits.get(pairName(before, block)) ?? (isTight ? "" : "\n");
  }

  /** The commonest gap between each two kinds of block. */
  private findHabits(): Map<string, string> {
    const counts = new Map<string, number>();
    const habits = new Map<string, string>();
    for (const block of SIDES.flatMap((side) => this.documents[side].blocks)) {
      const name = pairName(siblingOf(block, -1)?.kind, block);
      const count = (counts.get(name + block.gap) ?? 0) + 1;
      counts.set(name + block.gap, count);
      if (!habits.has(name) || count > (counts.get(name + habits.get(name)) ?? 0)) habits.set(name, block.gap);
    }
    return habits;
  }
}
