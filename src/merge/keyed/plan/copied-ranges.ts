import { otherSide, SIDES, type Side } from "../../sides.js";
import { isRow, type Place, type Row, type Trace } from "../match/entries.js";
import { isUnmoved, type Layout } from "./layout.js";
import type { CopiedRange, Item } from "./plan.js";

/**
 * Plans each place by `plan`, except for entries in a row that come from one side as they are. Those become one
 * range, but for the first and the last, whose commas and leads depend on their new neighbours.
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
  const sourceOf = (row: Row): Side | undefined =>
    SIDES.find((side) => {
      const other = otherSide(side);
      if (row[side] < 0) return false;
      return row.base < 0 ? row[other] < 0 && keepsStyle(side) : traces[other].unchanged[row.base] === 1;
    });
  const sources = places.map((place) => (isRow(place) ? sourceOf(place) : undefined));
  const follows = (position: number, side: Side): boolean => {
    if (sources[position] !== side || sources[position - 1] !== side) return false;
    const [row, previous] = [places[position] as Row, places[position - 1] as Row];
    return row[side] === previous[side] + 1 && row.base < 0 === previous.base < 0;
  };

  const nothing: Item[] = [];
  let range: CopiedRange | undefined;
  return places.map((place, position) => {
    if ("first" in place)
      return [
        {
          version: "local",
          entries: nodes.local.entries,
          from: place.first.local,
          to: place.first.local + place.length,
        },
      ];
    const side = sources[position];
    if (!side || !follows(position, side) || !follows(position + 1, side)) {
      range = undefined;
      return plan(place);
    }
    if (range) {
      range.to++;
      return nothing;
    }
    const from = (place as Row)[side];
    range = { version: side, entries: nodes[side].entries, from, to: from + 1 };
    return [range];
  });
}
