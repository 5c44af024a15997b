import { otherSide, type Side } from "../../model/sides.js";
import { type Node, onlySide, type Placed } from "../node.js";
import { doubtAmidDeletion, doubtInChangedList } from "./doubts.js";
import { interleave } from "./order.js";
import type { Placement } from "./placement.js";
import type { Run } from "./runs.js";

/** The runs before one child of the base. */
interface Slot extends Partial<Record<Side, Run>> {
  first?: Side;
}

/** The base's children, deleted ones too, with each side's runs between them. */
export function arrange(placement: Placement, parent: Node): Placed[] {
  const base = (parent.base?.children ?? []).map((block) => placement.nodes.of("base", block));
  const slots = new Map<number, Slot>();
  for (const run of placement.runs.get(parent) ?? []) {
    if (run.nodes.length === 0) continue;
    // A run takes the place of what its side deleted there. Around what only moved away, remote's goes first.
    const deleted = base.slice(run.first, run.last).findIndex((node) => !node[run.side]);
    const slot = deleted >= 0 ? run.first + deleted + 1 : run.side === "remote" ? run.first : run.last;
    const known = slots.get(slot);
    slots.set(slot, { ...known, [run.side]: run, first: known?.first ?? (deleted >= 0 ? run.side : undefined) });
    doubtAmidDeletion(placement, run);
    doubtInChangedList(placement, run);
  }
  joinSharedSlots(placement, slots);

  const placed: Placed[] = [];
  const put = (each: Placed): void => {
    for (const node of placement.forerunners.get(each.node) ?? []) put({ node });
    placed.push(each);
    for (const node of placement.followers.get(each.node) ?? []) put({ node });
  };
  for (let slot = 0; slot <= base.length; slot++) {
    const runs = slots.get(slot);
    if (runs) for (const each of placeRuns(placement, runs)) put(each);
    const node = base.at(slot);
    if (node?.placedBy.length === 0) put({ node });
    else if (node?.placedBy.length === 1 && placement.rivals.has(node))
      put(placeFor(placement, node, otherSide(node.placedBy[0])));
  }
  return placed;
}

/** Two runs that share a node are at one place, though each could have been put a little apart. */
function joinSharedSlots(placement: Placement, slots: Map<number, Slot>): void {
  const slotOf = new Map([...slots.values()].map((slot) => [slot.remote, slot]));
  for (const slot of slots.values()) {
    const { local } = slot;
    if (!local) continue;
    const homeOf = (node: Node): Slot | undefined =>
      node.placedBy.length > 1 && !placement.rivals.has(node)
        ? slotOf.get(placement.runOf.remote.get(node))
        : undefined;
    const home = local.nodes.map(homeOf).find(Boolean);
    if (!home) continue;
    const target = home.local ? slot : home;
    local.nodes = local.nodes.filter((node) => (homeOf(node) ?? target) === target);
    slot.local = undefined;
    target.local = local.nodes.length > 0 ? local : undefined;
  }
}

function placeFor(placement: Placement, node: Node, side: Side): Placed {
  const reason = placement.rivals.get(node);
  return reason ? { node, rival: { side, type: "rival_rewrite", needs: "keep", reason } } : { node };
}

function placeRuns(placement: Placement, { remote, local, first = "remote" }: Slot): Placed[] {
  if (!remote || !local) {
    const run = remote ?? local;
    return run?.nodes.map((node) => placeFor(placement, node, run.side)) ?? [];
  }
  const inLocal = new Set(local.nodes);
  const placed = interleave(placement.nodes, { remote, local }, first).map((node) =>
    placeFor(placement, node, inLocal.has(node) ? "local" : "remote"),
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
