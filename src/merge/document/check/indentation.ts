import { groupBy } from "../../basics/group.js";
import { memoised } from "../../basics/memo.js";
import { indentOf, isBlank, splitLines } from "../../diff/lines.js";
import { SIDES, type Side, type Versions } from "../../model/sides.js";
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

/** Finds where a line that one side wrote has stayed behind, while the other side indented the lines around it anew. */
export function misalignedIn(versions: Versions<string>): (merged: string) => Suspect[] {
  const inSide = memoised((side: Side) => stepsIn(versions[side]));
  const suspectAt = ({ words, direction }: Step): Suspect[] => {
    const written = SIDES.flatMap((side) => (inSide(side).get(words) ?? []).map((step) => ({ side, ...step })));
    const isAskew = written.length === 1 && written[0].direction !== direction;
    return isAskew ? [{ reason: "shape", side: written[0].side, line: written[0].line }] : [];
  };
  return (merged) => (/^[ \t]/m.test(merged) ? [...stepsIn(merged).values()].flat().flatMap(suspectAt) : []);
}
