import { groupBy } from "../../basics/group.js";
import { indentOf, isBlank, splitLines } from "../../diff/lines.js";
import { SIDES, type Versions } from "../../model/sides.js";
import type { Suspect } from "./faults.js";

const ITEM = /^\s*(?:[-*+]|\d+[.)]|#\.)\s/;

/** A line that goes on from the one above it. */
interface Step {
  line: number;
  /** Both lines, without their indentation. */
  words: string;
  /** Whether it is indented more (1), as much (0), or less (-1). */
  direction: number;
}

function stepsIn(text: string): Map<string, Step[]> {
  const steps = splitLines(text).flatMap((current, line, lines): Step[] => {
    const above = lines[line - 1] ?? "";
    if (isBlank(above) || isBlank(current) || ITEM.test(current)) return [];
    const direction = Math.sign(indentOf(current) - indentOf(above));
    return [{ line, words: `${above.trim()}\n${current.trim()}`, direction }];
  });
  return groupBy(steps, ({ words }) => words);
}

/** Where a line that one side wrote has stayed behind, while the other side indented the lines around it anew. */
export function misaligned(merged: string, versions: Versions<string>): Suspect[] {
  if (!/^[ \t]/m.test(merged)) return [];
  const inSides = { local: stepsIn(versions.local), remote: stepsIn(versions.remote) };
  return [...stepsIn(merged).values()].flat().flatMap(({ words, direction }) => {
    const written = SIDES.flatMap((side) => inSides[side].get(words)?.map((step) => ({ side, ...step })) ?? []);
    const isAskew = written.length === 1 && written[0].direction !== direction;
    return isAskew ? { reason: "shape", side: written[0].side, line: written[0].line } : [];
  });
}
