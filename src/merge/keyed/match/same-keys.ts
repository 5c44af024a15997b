import { SIDES } from "../../model/sides.js";
import type { Collections, Row } from "./entries.js";

/** Up to this size, comparing entry by entry is much quicker than setting up the traces. */
const MAX_KEYS = 64;

/**
 * The entries that a side edited, if this is a small object with the same keys in the same order in every version.
 * A large file of records has thousands of those, and little else, to merge.
 */
export function editedRows(nodes: Collections): Row[] | undefined {
  const base = nodes.base?.kind === "object" ? nodes.base.entries : undefined;
  if (!base || base.length > MAX_KEYS || base.hasDuplicates) return undefined;
  const sides = SIDES.map((side) => nodes[side].entries);
  if (sides.some((side) => side.length !== base.length || side.hasDuplicates)) return undefined;
  const rows: Row[] = [];
  for (let index = 0; index < base.length; index++) {
    const editors = sides.filter((side) => side.text(index) !== base.text(index));
    if (editors.some((side) => side.key(index) !== base.key(index))) return undefined;
    if (editors.length > 0) rows.push({ base: index, local: index, remote: index });
  }
  return rows;
}
