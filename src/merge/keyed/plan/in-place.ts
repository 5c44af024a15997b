import { decide, mapVersions, SIDES, type Versions } from "../../sides.js";
import type { Collections } from "../match/entries.js";
import { editedRows } from "../match/same-keys.js";
import type { Node } from "../tree/node.js";
import { closingOf, openingOf } from "./layout.js";
import type { CopiedRange, PlannedCollection } from "./plan.js";

/**
 * Plans an object in brackets in which the sides only edited different entries. None gets a new neighbour, so each is
 * copied as it stands, and no order or style has to be worked out.
 */
export function planInPlace(nodes: Collections): PlannedCollection | undefined {
  const { base } = nodes;
  const fits = (node: Node): boolean => node.shape === "inline" && node.tag === base?.tag;
  const rows = base?.shape === "inline" && fits(nodes.local) && fits(nodes.remote) ? editedRows(nodes) : undefined;
  if (!base || !rows?.length) return undefined;

  const items: CopiedRange[] = [];
  for (const row of rows) {
    const side = decide(mapVersions(nodes as Versions<Node>, (node) => node.entries.text(row.base)));
    if (!side) return undefined;
    // What neither side edited comes along with the next edit.
    items.push({ version: side, entries: nodes[side].entries, from: items.at(-1)?.to ?? 0, to: row.base + 1 });
  }
  items[items.length - 1].to = base.entries.length;

  const open = openingOf(base);
  const close = closingOf(base);
  if (SIDES.some((side) => openingOf(nodes[side]) !== open || closingOf(nodes[side]) !== close)) return undefined;
  return { nodes, kind: "object", shape: "inline", tag: base.tag, column: 0, open, items, close };
}
