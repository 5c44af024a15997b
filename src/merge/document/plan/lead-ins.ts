import { type Document, keyOf, LEAD_IN } from "../block.js";
import type { Matching } from "./matching.js";

/** Makes a new rule, page break or comment a part of the new heading below it, so that nothing comes between them. */
export function joinLeadIns({ blocks }: Document, matching: Matching): void {
  for (const section of blocks) {
    const lead = section.previous;
    if (section.kind !== "section" || !lead?.previous || matching.baseOf(section) || matching.baseOf(lead)) continue;
    if (lead.kind === "section" || !LEAD_IN.test(lead.text.trimEnd())) continue;
    const opening = lead.text + section.gap;
    const { gap, line, previous } = lead;
    Object.assign(section, { key: keyOf(section), gap, line, previous });
    section.text = opening + section.text;
    section.source = opening + section.source;
    previous.next = section;
    const siblings = lead.parent?.children ?? [];
    siblings.splice(lead.place, 1);
    for (let place = lead.place; place < siblings.length; place++) siblings[place].place = place;
  }
}
