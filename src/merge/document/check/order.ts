import { splitLines } from "../../diff/lines.js";
import { otherSide, SIDES, type Side, type Versions } from "../../model/sides.js";
import { insertionAt, orderAround } from "../../text/sorted.js";
import type { Changed } from "./conservation.js";
import type { Suspect } from "./faults.js";

/** Where a line of one side meets a line of the other, in the wrong order for a list that both sides have sorted. */
export function unsorted(changed: Changed, versions: Versions<string>): Suspect[] {
  const [remote, local] = SIDES.map((side) => new Map(changed[side].map((line, at) => [line, at])));
  const places = { local, remote };
  const authorOf = (line: string): Side | undefined =>
    SIDES.find((side) => places[side].has(line) && !places[otherSide(side)].has(line));
  let lines: Record<Side, string[]> | undefined;

  return changed.merged.flatMap((line, at): Suspect[] => {
    const next = changed.merged[at + 1];
    const side = line && next && authorOf(line);
    if (!side || authorOf(next) !== otherSide(side)) return [];
    lines ??= { local: splitLines(versions.local), remote: splitLines(versions.remote) };
    const around = (each: Side, texts: readonly string[]) => {
      const start = places[each].get(each === side ? line : next) ?? 0;
      return insertionAt(texts, [start, start + 1]);
    };
    const order = orderAround({ local: around("local", lines.local), remote: around("remote", lines.remote) });
    return order && order(line, next) > 0 ? [{ reason: "order", side, line: places[side].get(line) }] : [];
  });
}
