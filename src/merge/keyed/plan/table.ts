// The questions of the table by which each key is decided. The planner asks them in its order.

import type { ArrayPolicy } from "../../model/options.js";
import { decide, mapVersions, otherSide, type Side, VERSIONS } from "../../model/sides.js";
import { type Collections, entriesAt } from "../match/entries.js";
import type { Entry, Node } from "../tree/node.js";
import { isMultiLineString, sameData } from "../tree/values.js";
import { newRemarks } from "./comments.js";
import type { Slot } from "./slot.js";

/** Whether two values are collections that merge entry by entry. */
export function mergesByEntry(slot: Slot, arrays: ArrayPolicy): boolean {
  const { base, local, remote } = slot.values as Collections;
  if (local.kind === "scalar" || local.kind !== remote.kind || !tagsAgree(slot)) return false;
  if (base?.kind !== local.kind) return sameData(local, remote) || joinsAdded(slot);
  if (local.kind === "object" || slot.scope.rule.identity) return true;
  // An atomic array that only one side changed may still have the other side's new comments.
  return arrays !== "atomic" || decide(slot.values, sameData) !== undefined;
}

/** Two collections that the base lacks are an `add_add` conflict, but for these. */
function joinsAdded({ values, layout, scope: { rule } }: Slot): boolean {
  const { base, local, remote } = values as Collections;
  const isNewFile = layout.shape === "stream" && (!base || base.start === base.end);
  if (isNewFile && local.kind === "object") return true;
  if (base) return false;
  if (local.isImplied || remote.isImplied) return true;
  return Boolean(local.kind === "object" ? rule.mergesAdded : rule.identity);
}

/** Whether the values are strings that merge line by line. */
export function mergesByLine(slot: Slot, arrays: ArrayPolicy): boolean {
  if (arrays === "atomic" || slot.scope.rule.whole) return false;
  return tagsAgree(slot) && VERSIONS.every((version) => isMultiLineString(slot.values[version]));
}

function tagsAgree({ values, layout }: Slot): boolean {
  const tags = mapVersions(values, (value) => value?.tag);
  if (!layout.format.hasTellingTags) return decide(tags) !== undefined;
  return tags.local === tags.remote && (tags.base ?? tags.local) === tags.local;
}

/** Whether a side deleted nothing but a heading: an implied collection of further ones, which may each stay or go. */
export function isHeading({ values: { base, local, remote } }: Slot): boolean {
  const holdsOnlyBlocks = (node: Node | undefined): boolean =>
    node?.isImplied === true && node.entries.all().every(({ value }) => value.shape === "block");
  return holdsOnlyBlocks(base) && holdsOnlyBlocks(local ?? remote);
}

/** Whether taking one side's value would lose a comment or anchor that the other side put inside its own. */
export function losesRemarks({ layout, row, values }: Slot, taken: Side): boolean {
  const entries = entriesAt(layout.nodes, row);
  const loser = entries[otherSide(taken)] as Entry;
  if (loser.value.kind === "scalar" && loser.value.shape !== "lines") return false;
  const isSameChange = sameData(values.local, values.remote) && !sameData(values.base, loser.value);
  const known = isSameChange ? entries[taken] : entries.base;
  const inside = (entry: Entry): Entry => ({ ...entry, start: entry.value.start, end: entry.value.end });
  return known !== undefined && newRemarks(inside(known), inside(loser)).length > 0;
}
