import type { OverlapPolicy } from "../../model/options.js";
import { otherSide, SIDES, type Side } from "../../model/sides.js";
import { isUnreleased, releaseAround } from "../block.js";
import { blockOf, type Doubt, type Node } from "../node.js";
import type { Nodes } from "./nodes.js";
import { headOf, leaderOf, type Run, runsUnder } from "./runs.js";

/** Decides whose place counts for each node that a side added or moved. */
export class Placement {
  readonly nodes: Nodes;
  /** By parent, with only the nodes whose place counts. */
  readonly runs = new Map<Node, Run[]>();
  readonly runOf: Record<Side, Map<Node, Run>> = { local: new Map(), remote: new Map() };
  /** Nodes that come right before or after another, wherever that is. */
  readonly forerunners = new Map<Node, Node[]>();
  readonly followers = new Map<Node, Node[]>();
  /** Nodes that the sides want at different places. */
  readonly rivals = new Map<Node, Doubt["reason"]>();
  /** The most cautious policy that keeps a whole block which the other side deleted. */
  readonly needsAtDeletion: OverlapPolicy;

  constructor(nodes: Nodes, keepsEdited?: boolean) {
    this.nodes = nodes;
    this.needsAtDeletion = keepsEdited ? "words" : "keep";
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
    // The order of unreleased entries says nothing once they are released.
    const onlyReordered = (side: Side): boolean =>
      nodes.parentIn(side, node) === nodes.parentIn("base", node) &&
      isUnreleased(node[side]) &&
      releaseAround(node[otherSide(side)])?.release?.isCut === true;
    const bystander = SIDES.find((side) => isBystander(side) || onlyReordered(side));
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
    const head = headOf(this.nodes, run);
    const leader = head ?? leaderOf(this.nodes, run);
    if (!leader || this.rivals.has(leader)) return;
    const isSection = (node: Node): boolean => blockOf(node).kind === "section";
    const end = run.nodes.findIndex(
      (node) => node.placedBy.length > 1 || this.rivals.has(node) || isSection(node) !== isSection(leader),
    );
    (head ? this.forerunners : this.followers).set(leader, run.nodes.splice(0, end < 0 ? run.nodes.length : end));
  }
}
