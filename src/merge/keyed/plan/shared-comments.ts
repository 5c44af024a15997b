import { isBlank, splitLines } from "../../diff/lines.js";
import { otherSide, type Side, type Version } from "../../model/sides.js";
import { haveBothAdded, isRow, type Place, type Trace } from "../match/entries.js";
import { copyEntry, edgesOf, type Layout } from "./layout.js";
import type { CopiedEntry, Item } from "./plan.js";

/** Where both sides added entries below the same comment or blank line, leaves it above the first of them only. */
export function shareComments(
  layout: Layout,
  traces: Record<Side, Trace>,
  places: Place[],
  planned: Item[][],
): Item[][] {
  if (!haveBothAdded(traces)) return planned;
  const { close } = edgesOf(layout);
  const leadAt = (version: Version, index: number): string =>
    index < (layout.nodes[version]?.entries.length ?? 0) ? copyEntry(layout, version, index).lead : close[version];
  const given = new Map<number, string>();

  return planned.map((items, position) => {
    const place = places[position];
    if (!isRow(place) || place.base >= 0 || items.length !== 1 || "options" in items[0]) return items;
    const side = place.local >= 0 ? "local" : "remote";
    const { origin, fate } = traces[side];
    if (place[otherSide(side)] >= 0 || (place[side] > 0 && origin[place[side] - 1] < 0)) return items;
    let next = place[side];
    while (origin[next] < 0) next++;
    const entry = items[0] as CopiedEntry;
    // An entry that replaces others takes over the comment of the first of them.
    const replaced = (origin[place[side] - 1] ?? -1) + 1;
    const takesOver = fate[replaced] < 0 && !isBlank(inheritedLead(entry.lead, leadAt("base", replaced), ""));
    const following = takesOver ? replaced : (origin[next] ?? fate.length);
    // With no entry in the base, a comment that opens both sides' entries is the heading of the collection.
    const before = fate.length === 0 ? leadAt(otherSide(side), 0) : leadAt("base", following);
    const inherited = inheritedLead(entry.lead, before, leadAt(side, next));
    const earlier = given.get(following);
    given.set(following, inherited);
    const repeated = earlier === undefined ? "" : inherited.startsWith(earlier) ? earlier : inherited;
    // A blank line above a table sets that one off, even where it is the first.
    const setsOff =
      fate.length === 0 && isBlank(repeated) && layout.nodes[side].entries.at(place[side]).value.shape === "block";
    if (repeated === "" || setsOff) return items;
    // In brackets a lead starts with the line end of the entry before it.
    const lineEnd = layout.shape === "inline" ? (/\r?\n$/.exec(repeated)?.[0] ?? "") : "";
    return [{ ...entry, lead: lineEnd + entry.lead.slice(repeated.length) }];
  });
}

/**
 * How much of an added entry's lead stood above the next entry in the base. An entry put below a comment takes that
 * comment over, so when both sides put one there, only one of them may bring it along.
 */
function inheritedLead(lead: string, baseLead: string, nextLead: string): string {
  let shared = "";
  for (const line of splitLines(baseLead)) {
    if (!line.endsWith("\n") || !lead.startsWith(line, shared.length)) break;
    shared += line;
  }
  return nextLead.startsWith(shared) ? "" : shared;
}
