import { SIDES, type Side } from "../../model/sides.js";
import { orderAround, REACH } from "../../text/sorted.js";
import { type Block, ENTRIES, folded, ITEM_MARKER, siblingOf } from "../block.js";
import { blockOf, type Node } from "../node.js";
import { compareReleases } from "../read/releases.js";
import { digitsOf } from "../write/numbering.js";
import type { Nodes } from "./nodes.js";
import { announces, isHeadline, termOf } from "./owners.js";
import type { Run } from "./runs.js";

/** Whether a changelog has its newest release last. */
export function isAscending(parent: Node): boolean {
  return [parent.local, parent.remote].some((block) => {
    const releases = block?.children.flatMap(({ release }) => release ?? []) ?? [];
    return releases.length > 1 && compareReleases(releases[0], releases[releases.length - 1]) < 0;
  });
}

/** The order of new blocks at one place, in which each stays with what it continues and heads nothing else. */
const TURN = { completion: 0, item: 1, text: 2, opening: 3, aboveList: 4, label: 5, section: 6 };

function turnsOf({ side, nodes, before, after }: Run, other: Run): number[] {
  const blocks = nodes.map((node) => node[side] ?? blockOf(node));
  const kinds = nodes.map((node) => blockOf(node).kind);
  const completes = (block: Block): boolean =>
    termOf(block) !== undefined ||
    (before?.kind === "paragraph" && ["code", "table"].includes(block.kind) && !announces(block));
  const completions = [...blocks, undefined].findIndex((block) => !block || !completes(block));
  const items = [...kinds, undefined].findIndex((kind) => kind !== "item");
  const opensList = before?.kind !== "item" && after?.kind === "item" && items === kinds.length;
  const continues = before !== undefined || blockOf(other.nodes[0]).kind === "item";
  const labels = kinds.findLastIndex((kind) => kind !== "label" && kind !== "section") + 1;
  const text = blocks.some(isHeadline) || (after && announces(blocks[blocks.length - 1])) ? TURN.opening : TURN.text;
  return kinds.map((kind, at) => {
    if (kind === "section") return TURN.section;
    if (at < completions) return TURN.completion;
    if (at < items) return opensList ? TURN.aboveList : continues ? TURN.item : text;
    return at >= labels ? TURN.label : text;
  });
}

function sortKeyOf({ text }: Block): string {
  return folded(text.replace(ITEM_MARKER, ""));
}

/** How the list is sorted to which both runs add, if it is. */
function listOrder(runs: Record<Side, Run>): ((a: Block, b: Block) => number) | undefined {
  const { kind } = blockOf(runs.remote.nodes[0]);
  const isEntry = (block: Block | undefined): block is Block => block?.kind === kind && digitsOf(block) === undefined;
  const entriesFrom = (from: Block | undefined, step: 1 | -1): string[] => {
    const keys: string[] = [];
    for (let block = from; isEntry(block) && keys.length < REACH; block = siblingOf(block, step))
      keys.push(sortKeyOf(block));
    return keys;
  };
  if (!ENTRIES.includes(kind) || !SIDES.every((side) => runs[side].nodes.every((node) => isEntry(node[side]))))
    return undefined;
  const [remote, local] = SIDES.map((side) => ({
    before: entriesFrom(runs[side].before, -1).reverse(),
    added: runs[side].nodes.map((node) => sortKeyOf(node[side] as Block)),
    after: entriesFrom(runs[side].after, 1),
  }));
  const order = orderAround({ local, remote });
  return order && ((a, b) => order(sortKeyOf(a), sortKeyOf(b)));
}

/**
 * Two runs at one place as one, each in its own order. Remote's blocks go first, unless that changes what one is under
 * or unsorts a list.
 */
export function interleave(nodes: Nodes, { remote, local }: Record<Side, Run>, first: Side): Node[] {
  const turns = { remote: turnsOf(remote, local), local: turnsOf(local, remote) };
  // Items that each side goes on from stay with what follows them.
  const goesOn = (side: Side): boolean => turns[side][0] === TURN.item && turns[side].includes(TURN.text);
  if (SIDES.every(goesOn)) for (const side of SIDES) turns[side] = turns[side].map((turn) => Math.max(turn, TURN.text));
  const direction = blockOf(remote.nodes[0]).release && isAscending(remote.parent) ? -1 : 1;
  const sorted = listOrder({ remote, local });
  const sectionOrder = (theirs: Block, mine: Block): number => {
    if (theirs.level !== mine.level) return mine.level - theirs.level;
    if (theirs.release && mine.release) return direction * compareReleases(mine.release, theirs.release);
    const [a, b] = [nodes.startInBase("remote", theirs), nodes.startInBase("local", mine)];
    return a === undefined || b === undefined ? 0 : a - b;
  };
  const [inRemote, inLocal] = [new Set(remote.nodes), new Set(local.nodes)];
  const merged = new Set<Node>();
  for (let i = 0, j = 0; i < remote.nodes.length || j < local.nodes.length; ) {
    const [theirs, mine] = [remote.nodes.at(i), local.nodes.at(j)];
    let takesLocal = !theirs || (!!mine && merged.has(mine));
    if (theirs && mine && !takesLocal && !inRemote.has(mine)) {
      // What both added waits for all that either put before it.
      const order =
        turns.remote[i] - turns.local[j] ||
        (sorted ?? sectionOrder)(theirs.remote ?? blockOf(theirs), mine.local ?? blockOf(mine));
      takesLocal = inLocal.has(theirs) || order > 0 || (order === 0 && first === "local");
    }
    merged.add(takesLocal ? local.nodes[j++] : remote.nodes[i++]);
  }
  return [...merged];
}

/** Whatever follows a heading is under it. So front matter comes first, then text, sections, and closing definitions. */
export function rankOf(node: Node): number {
  const { kind } = blockOf(node);
  if (kind === "end") return 4;
  if (kind !== "label") return kind === "matter" ? 0 : kind === "section" ? 2 : 1;
  const sides = node.placedBy.length > 0 ? node.placedBy : SIDES;
  return sides.every((side) => node[side]?.isClosing !== false) ? 3 : 1;
}
