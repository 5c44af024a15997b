import { otherSide, type Side } from "../../model/sides.js";
import { firstRow, isRow, type Place, type Row, rowCount, type Trace } from "../match/entries.js";
import { isUnmoved, type Layout } from "./layout.js";
import type { CopiedRange, Item } from "./plan.js";

/**
 * Plans each place by `plan`, except for entries that come from one side as they are, between the neighbours that
 * they have there. Those become ranges. The comma and lead of any other entry depend on its new neighbours.
 */
export function planInRanges(
  layout: Layout,
  traces: Record<Side, Trace>,
  places: readonly Place[],
  plan: (place: Place) => Item[],
): Item[][] {
  // The writer has to see each document, to know which need a `---`.
  if (!isUnmoved(layout) || layout.shape === "stream") return places.map(plan);
  const { nodes, style, styles } = layout;
  const keepsStyle = (side: Side): boolean =>
    layout.shape === "block" ||
    (styles[side].nextLead === style.nextLead && (styles[side].gap ?? style.gap) === style.gap);
  const canGive = (side: Side, row: Row): boolean => {
    const other = otherSide(side);
    if (row[side] < 0) return false;
    return row.base < 0 ? row[other] < 0 && keepsStyle(side) : traces[other].unchanged[row.base] === 1;
  };
  // What neither side changed can come from either, so it goes on with the side before it.
  let last: Side = "local";
  const sources = places.map((place) => {
    if ("clash" in place) return undefined;
    const row = firstRow(place);
    const side = canGive(last, row) ? last : canGive(otherSide(last), row) ? otherSide(last) : undefined;
    last = side ?? last;
    return side;
  });
  const follows = (position: number, side: Side): boolean => {
    const [place, previous] = [places[position], places[position - 1]];
    if (!sources[position] || !sources[position - 1] || "clash" in place || "clash" in previous) return false;
    const [row, before] = [firstRow(place), firstRow(previous)];
    return before[side] >= 0 && row[side] === before[side] + rowCount(previous) && row.base < 0 === before.base < 0;
  };

  const nothing: Item[] = [];
  let range: CopiedRange | undefined;
  return places.map((place, position) => {
    const side = sources[position];
    if (!side || "clash" in place || (isRow(place) && !(follows(position, side) && follows(position + 1, side)))) {
      range = undefined;
      return plan(place);
    }
    if (range?.version === side) {
      range.to += rowCount(place);
      return nothing;
    }
    const from = firstRow(place)[side];
    range = { version: side, entries: nodes[side].entries, from, to: from + rowCount(place) };
    return [range];
  });
}
