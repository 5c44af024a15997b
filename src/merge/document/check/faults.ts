import { memoised } from "../../basics/memo.js";
import { splitLines } from "../../diff/lines.js";
import { bagOf } from "../../diff/pairs.js";
import type { Syntax } from "../../kinds/table.js";
import type { Fault } from "../../model/result.js";
import { SIDES, type Side, type Version, type Versions } from "../../model/sides.js";
import { readMarkup } from "../../text/markup.js";
import { unbalanced } from "./balance.js";
import { readNames } from "./references.js";
import { brokenShapes } from "./shapes.js";

export type Reason = Fault | "parent";

/** A failed check, with the line of a side that it is about, if it knows one. */
export interface Suspect {
  reason: Reason;
  side?: Side;
  line?: number;
}

/** Gives what is wrong with a text, each thing by a name that finds it again in another. */
export type FaultFinder = (text: string) => Map<string, Fault>;

/** Finds the faults that a merge of these versions brought about. Those that a side had already are its own. */
export function newFaults(versions: Versions<string>, syntax: Syntax): FaultFinder {
  const known = memoised((version: Version) => faultsIn(versions[version], syntax));
  return (text) => {
    const found = new Map<string, Fault>();
    for (const [fault, names] of faultsIn(text, syntax).counts) {
      for (const [name, count] of names) {
        const countIn = (version: Version): number => known(version).counts.get(fault)?.get(name) ?? 0;
        if (SIDES.some((side) => count <= countIn(side))) continue;
        // Much that looks like a reference never was one, such as a check box.
        if (fault === "reference" && !SIDES.some((side) => known(side).defined.has(name))) continue;
        if (count > countIn("local") + countIn("remote") - countIn("base")) found.set(`${fault} ${name}`, fault);
      }
    }
    return found;
  };
}

function faultsIn(text: string, syntax: Syntax): { counts: Map<Fault, Map<string, number>>; defined: Set<string> } {
  const { unmatched, prose } = readMarkup(splitLines(text), syntax);
  const { defined, dangling, doubled } = readNames({ text, prose }, syntax);
  const found: [Fault, string[]][] = [
    ["balance", [...unmatched, ...unbalanced({ text, prose }, syntax)]],
    ["reference", dangling],
    ["duplicate", doubled],
    ["shape", brokenShapes({ text, prose }, syntax)],
  ];
  return { counts: new Map(found.map(([fault, names]) => [fault, bagOf(names).counts])), defined };
}
