import { otherSide, SIDES, type Side } from "../../sides.js";
import { type Block, holdsEntries, isUnreleased, keyOf, releaseAround } from "../block.js";
import { blockOf, type Doubt, type Node, onlySide, type Placed } from "../node.js";
import { compareReleases } from "../read/releases.js";
import type { Nodes } from "./nodes.js";
import { interleave, isAscending, rankOf } from "./order.js";
import { leaderOf, type Run, runsUnder } from "./runs.js";

/**
 * Gives each node its parent and its children in the result.
 * False if there is no such tree, because each side moved a block into the other's.
 */
export function planTree(nodes: Nodes): boolean {
  return new Planner(nodes).run();
}

class Planner {
  private readonly nodes: Nodes;
  private readonly runs = new Map<Node, Run[]>();
  private readonly runOf: Record<Side, Map<Node, Run>> = { local: new Map(), remote: new Map() };
  /** Nodes that come right after another, wherever that is. */
  private readonly followers = new Map<Node, Node[]>();
  /** Nodes that the sides want at different places. */
  private readonly rivals = new Map<Node, Doubt["reason"]>();
  private readonly reached = new Set<Node>();

  constructor(nodes: Nodes) {
    this.nodes = nodes;
  }

  run(): boolean {
    const { nodes } = this;
    for (const parent of nodes.all) {
      const runs = SIDES.flatMap((side) => runsUnder(nodes, parent, side));
      if (runs.length > 0) this.runs.set(parent, runs);
      for (const run of runs) for (const node of run.nodes) this.runOf[run.side].set(node, run);
    }
    for (const node of nodes.all) node.placedBy = this.placers(node);
    for (const run of [...this.runs.values()].flat()) {
      run.nodes = run.nodes.filter((node) => node.placedBy.includes(run.side));
      this.handToLeader(run);
    }
    this.fill(nodes.root);
    return this.reached.size === nodes.all.length;
  }

  private placers(node: Node): Side[] {
    const { nodes } = this;
    const [remote, local] = SIDES.map((side) => this.runOf[side].get(node));
    if (!remote && !local) return [];
    const isInRivalRelease = SIDES.some((side) => this.isInRivalRelease(side, node));
    if (!remote || !local) {
      const side = remote ? "remote" : "local";
      if (isInRivalRelease && node[otherSide(side)]) this.rivals.set(node, "release");
      else if (isInRivalRelease && !node.base)
        node.doubt = { side, type: "rival_rewrite", needs: "keep", reason: "release" };
      return [side];
    }
    if (remote.parent === local.parent && remote.first <= local.last && local.first <= remote.last) return [...SIDES];
    // An entry that both added is in the release that one of them has put it in.
    if (!node.base) return [isUnreleased(node.remote) && !isUnreleased(node.local) ? "local" : "remote"];
    const isBystander = (side: Side): boolean =>
      !nodes.isMoved(side, node) &&
      !releaseAround(node[side]) &&
      nodes.isMoved(otherSide(side), node) &&
      nodes.parentIn(otherSide(side), node) !== nodes.parentIn("base", node);
    const bystander = SIDES.find(isBystander);
    if (bystander) return [otherSide(bystander)];
    // Where each side only put a new heading above it, it is under the nearer.
    const [theirs, mine] = SIDES.map((side) =>
      nodes.isMoved(side, node) ? undefined : nodes.startInBase(side, node[side]?.parent),
    );
    if (theirs !== undefined && mine !== undefined && theirs !== mine) return [mine > theirs ? "local" : "remote"];
    this.rivals.set(node, isInRivalRelease ? "release" : "move");
    return [...SIDES];
  }

  /** Whether a side put the node into a release that the other side cut too, without it. */
  private isInRivalRelease(side: Side, node: Node): boolean {
    const section = releaseAround(node[side]?.parent);
    if (!section?.release?.isCut || node[side]?.kind === "label") return false;
    const release = this.nodes.of(side, section);
    const theirs = release[otherSide(side)];
    return !release.base && theirs !== undefined && releaseAround(node[otherSide(side)]) !== theirs;
  }

  private handToLeader(run: Run): void {
    const leader = leaderOf(this.nodes, run);
    if (!leader || this.rivals.has(leader)) return;
    const isSection = (node: Node): boolean => blockOf(node).kind === "section";
    const end = run.nodes.findIndex(
      (node) => node.placedBy.length > 1 || this.rivals.has(node) || isSection(node) !== isSection(leader),
    );
    this.followers.set(leader, run.nodes.splice(0, end < 0 ? run.nodes.length : end));
  }

  /** Fills in a node's children and theirs. Gives whether it is in the result. */
  private fill(node: Node): boolean {
    if (this.reached.has(node)) return node.isKept;
    this.reached.add(node);
    const isLeaf = !node.base?.children.length && !node.local?.children.length && !node.remote?.children.length;
    if (!isLeaf) {
      const placed = this.arrange(node);
      for (const each of placed) each.node.parent ??= node;
      node.children = placed.filter((each) => this.fill(each.node)).sort((a, b) => rankOf(a.node) - rankOf(b.node));
      this.keepUnreleasedNewest(node);
    }
    const isWanted = this.isWanted(node);
    const side = onlySide(node);
    node.isKept = isWanted || node.children.length > 0;
    if (side && node.isKept) node.doubt = this.doubtOf(node, side, isWanted);
    // A new heading over nothing but what is disputed stands or falls with it.
    const [first] = node.children;
    if (!node.base && first && node.children.every(({ rival, node: child }) => (rival ?? child.doubt)?.reason)) {
      const doubt = first.rival ?? first.node.doubt;
      if (doubt?.side === side) node.doubt = doubt;
    }
    return node.isKept;
  }

  /** Whether a node is in the result for its own sake: no side deleted it, or the other side worked on it. */
  private isWanted(node: Node): boolean {
    const side = onlySide(node);
    const block = side && node[side];
    if (!node.base || !side || !block) return !!node.local || !!node.remote;
    const isEdited = block.release ? block.text.trim() !== node.base.text.trim() : keyOf(block) !== keyOf(node.base);
    return isEdited || this.nodes.isMoved(side, node);
  }

  /** What one side deleted is in doubt, except an unreleased heading that is put back for a new entry. */
  private doubtOf(node: Node, side: Side, isEdited: boolean): Doubt | undefined {
    const block = blockOf(node);
    if (this.isOvertaken(node, side)) return { side, type: "rival_rewrite", needs: "keep", reason: "release" };
    const isPutBack = holdsEntries(block) && isUnreleased(block) && (!isEdited || block.release !== undefined);
    return node.base && !isPutBack ? { side, type: "delete_against_edit", needs: "words" } : node.doubt;
  }

  /** Whether a heading calls a version unreleased, while the other side has since released it or a later one. */
  private isOvertaken(node: Node, side: Side): boolean {
    const coming = node[side]?.release;
    if (!coming?.version || coming.isCut) return false;
    const other = otherSide(side);
    return !!node.parent?.[other]?.children.some((block) => {
      const { release } = block;
      if (!release?.isCut || release.name !== coming.name || !this.nodes.isNew(other, block)) return false;
      return compareReleases(release, { ...coming, isCut: true }) >= 0;
    });
  }

  /** The base's children, deleted ones too, with each side's runs between them. */
  private arrange(parent: Node): Placed[] {
    const base = (parent.base?.children ?? []).map((block) => this.nodes.of("base", block));
    const slots = new Map<number, Partial<Record<Side, Run>> & { first?: Side }>();
    for (const run of this.runs.get(parent) ?? []) {
      if (run.nodes.length === 0) continue;
      // A run takes the place of what its side deleted there. Around what only moved away, remote's goes first.
      const deleted = base.slice(run.first, run.last).findIndex((node) => !node[run.side]);
      const slot = deleted >= 0 ? run.first + deleted + 1 : run.side === "remote" ? run.first : run.last;
      const known = slots.get(slot);
      slots.set(slot, { ...known, [run.side]: run, first: known?.first ?? (deleted >= 0 ? run.side : undefined) });
      this.doubtAmidDeletion(run);
    }
    this.joinSharedSlots(slots);

    const placed: Placed[] = [];
    const put = (each: Placed): void => {
      placed.push(each);
      for (const node of this.followers.get(each.node) ?? []) put({ node });
    };
    for (let slot = 0; slot <= base.length; slot++) {
      const runs = slots.get(slot);
      if (runs) for (const each of this.placeRuns(runs)) put(each);
      const node = base.at(slot);
      if (node?.placedBy.length === 0) put({ node });
      else if (node?.placedBy.length === 1 && this.rivals.has(node))
        put(this.placeFor(node, otherSide(node.placedBy[0])));
    }
    return placed;
  }

  /** Two runs that share a node are at one place, though each could have been put a little apart. */
  private joinSharedSlots(slots: Map<number, Partial<Record<Side, Run>>>): void {
    const slotOf = new Map([...slots.values()].map((slot) => [slot.remote, slot]));
    for (const slot of slots.values()) {
      const { local } = slot;
      if (!local) continue;
      const homeOf = (node: Node): Partial<Record<Side, Run>> | undefined =>
        node.placedBy.length > 1 && !this.rivals.has(node) ? slotOf.get(this.runOf.remote.get(node)) : undefined;
      const home = local.nodes.map(homeOf).find(Boolean);
      if (!home) continue;
      const target = home.local ? slot : home;
      local.nodes = local.nodes.filter((node) => (homeOf(node) ?? target) === target);
      slot.local = undefined;
      target.local = local.nodes.length > 0 ? local : undefined;
    }
  }

  private placeFor(node: Node, side: Side): Placed {
    const reason = this.rivals.get(node);
    return reason ? { node, rival: { side, type: "rival_rewrite", needs: "keep", reason } } : { node };
  }

  private placeRuns({ remote, local, first = "remote" }: Partial<Record<Side, Run>> & { first?: Side }): Placed[] {
    if (!remote || !local) {
      const run = remote ?? local;
      return run?.nodes.map((node) => this.placeFor(node, run.side)) ?? [];
    }
    const inLocal = new Set(local.nodes);
    const placed = interleave(this.nodes, { remote, local }, first).map((node) =>
      this.placeFor(node, inLocal.has(node) ? "local" : "remote"),
    );
    const added = (run: Run): Node[] => run.nodes.filter((node) => !node.base);
    const alone = [...added(remote), ...added(local)].filter(onlySide);
    if (alone.length > 0 && added(remote).length > 0 && added(local).length > 0) {
      const textOf = (run: Run): string =>
        added(run)
          .map((node) => node[run.side]?.source)
          .join("");
      placed[0].meeting = { base: "", local: textOf(local), remote: textOf(remote) };
      for (const node of alone)
        node.doubt ??= { side: onlySide(node) ?? "local", type: "both_inserted", needs: "insertions" };
    }
    return placed;
  }

  /** Text that was added in the middle of what the other side deleted has lost what it was about. */
  private doubtAmidDeletion({ side, before, after, nodes }: Run): void {
    const isDeleted = (block: Block | undefined): boolean => !!block && !this.nodes.of(side, block)[otherSide(side)];
    if (!isDeleted(before) || !isDeleted(after)) return;
    for (const node of nodes) {
      const standsAlone = ["item", "row", "label", "section"].includes(blockOf(node).kind);
      if (onlySide(node) && !standsAlone) node.doubt ??= { side, type: "delete_against_edit", needs: "words" };
    }
  }

  /** A heading that was put back comes before the release that replaced it. Where the newest is last, it goes after. */
  private keepUnreleasedNewest(parent: Node): void {
    const { children } = parent;
    const at = children.findIndex(({ node }) => node.base?.release?.isCut === false && onlySide(node));
    if (at < 0 || !isAscending(parent)) return;
    const last = children.findLastIndex(({ node }) => blockOf(node).release);
    children.splice(last, 0, ...children.splice(at, 1));
  }
}
