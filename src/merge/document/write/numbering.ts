import { memoised } from "../../basics/memo.js";
import { decide, eachVersion, SIDES, VERSIONS, type Version } from "../../model/sides.js";
import { type Block, type Document, ITEM_MARKER, siblingOf } from "../block.js";
import { blockOf, type Node } from "../node.js";
import type { Nodes } from "../plan/nodes.js";

/** An item's number as it is written. */
export function digitsOf(block: Block | undefined): string | undefined {
  return block?.kind === "item" ? /^\d+/.exec(ITEM_MARKER.exec(block.text)?.[2] ?? "")?.[0] : undefined;
}

/** The numbered list of each child. One goes on after other blocks if its numbers do. */
function listsUnder(parent: Block): (string[] | undefined)[] {
  let list: string[] = [];
  return parent.children.map((block) => {
    const digits = digitsOf(block);
    if (digits === undefined) return undefined;
    if (digitsOf(siblingOf(block, -1)) === undefined && Number(digits) !== Number(list.at(-1)) + 1) list = [];
    list.push(digits);
    return list;
  });
}

function countsUp(list: readonly string[]): boolean {
  return list.every((digits, at) => Number(digits) === Number(list[0]) + at);
}

/** How many lists of a document neither count up nor keep to one number. */
export function miscountedLists({ blocks }: Document): number {
  const lists = new Set(blocks.flatMap((block) => (block.children.length > 1 ? listsUnder(block) : [])));
  return [...lists].filter((list) => list && !countsUp(list) && list.some((digits) => digits !== list[0])).length;
}

/** The numbers of those children of a node that are in lists which count up. Such numbers are layout. */
export function countedNumbers(nodes: Nodes, parent: Node): Map<Node, string> {
  const lists = memoised(listsUnder);
  const listIn = (version: Version, node: Node): string[] | undefined => {
    const block = node[version];
    return block?.parent && nodes.parentIn(version, node) === parent ? lists(block.parent)[block.place] : undefined;
  };
  const merged: Node[][] = [];
  let isAdjacent = false;
  for (const { node } of parent.children) {
    const isNumbered = digitsOf(blockOf(node)) !== undefined;
    const goesOn = (version: Version): boolean =>
      (listIn(version, node)?.[0] ?? digitsOf(node[version])) !== digitsOf(node[version]);
    if (isNumbered && (merged.length === 0 || !(isAdjacent || VERSIONS.some(goesOn)))) merged.push([]);
    if (isNumbered) merged[merged.length - 1].push(node);
    isAdjacent = isNumbered;
  }

  const numbers = new Map<Node, string>();
  for (const items of merged) {
    const sources = eachVersion((version) =>
      [...new Set(items.map((node) => listIn(version, node)))].filter((list) => !!list),
    );
    const ofSides = SIDES.flatMap((side) => sources[side]);
    if (!ofSides.every(countsUp) || SIDES.some((side) => sources[side].length > 1)) continue;
    const starts = eachVersion((version): string | undefined => sources[version][0]?.[0]);
    // Where no version has two items, nothing says whether they count. Two new lists of one item each do.
    if (starts.base !== undefined && [...ofSides, ...sources.base].every(({ length }) => length === 1)) continue;
    const start = starts[decide(starts) ?? "remote"] ?? starts.remote ?? starts.local;
    if (start === undefined) continue;
    for (const [at, node] of items.entries()) {
      numbers.set(node, String(Number(start) + at).padStart(start.startsWith("0") ? start.length : 0, "0"));
    }
  }
  return numbers;
}
