import { groupBy } from "../../basics/group.js";
import { memoised } from "../../basics/memo.js";
import { indentOf, isBlank, splitLines } from "../../diff/lines.js";
import { SIDES, type Side, type Versions } from "../../model/sides.js";
import type { Suspect } from "./faults.js";

const ITEM = /^\s*(?:[-*+]|\d+[.)]|#\.)\s/;

/** How a line stands to the one above it. */
interface Step {
  line: number;
  /** Both lines, without their indentation. */
  words: string;
  /** Whether it is indented more (1), as much (0), or less (-1). Below a blank line it is 0. */
  direction: number;
}

function stepsIn(text: string): Step[] {
  return splitLines(text).flatMap((current, line, lines): Step[] => {
    const above = lines[line - 1] ?? "";
    if (isBlank(current) || ITEM.test(current)) return [];
    const direction = isBlank(above) ? 0 : Math.sign(indentOf(current) - indentOf(above));
    return [{ line, words: `${above.trim()}\n${current.trim()}`, direction }];
  });
}

/** A line that hangs below another, as a definition does below its term, is also found where it has lost that. */
function withoutLead(step: Step): Step[] {
  return step.direction > 0 ? [step, { ...step, words: step.words.slice(step.words.indexOf("\n")) }] : [step];
}

/** Finds where a line that one side wrote has stayed behind, while the other side indented or deleted the lines around it. */
export function misalignedIn(versions: Versions<string>): (merged: string) => Suspect[] {
  const inSide = memoised((side: Side) => groupBy(stepsIn(versions[side]).flatMap(withoutLead), ({ words }) => words));
  const suspectAt = ({ words, direction }: Step): Suspect[] => {
    const written = SIDES.flatMap((side) => (inSide(side).get(words) ?? []).map((step) => ({ side, ...step })));
    const isAskew = written.length === 1 && written[0].direction !== direction;
    return isAskew ? [{ reason: "shape", side: written[0].side, line: written[0].line }] : [];
  };
  return (merged) => (/^[ \t]/m.test(merged) ? stepsIn(merged).flatMap(suspectAt) : []);
}
