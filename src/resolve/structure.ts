import { type Choice, type Conflict, wouldDouble } from "../merge/model/result.js";
import { otherSide, SIDES, type Side, VERSIONS } from "../merge/model/sides.js";
import type { Conflicts } from "./model.js";

/**
 * Keeps choices from breaking a document. The two ends of a move become one conflict, since choosing apart could
 * lose the section or double it. A choice that has no meaning for a conflict leaves it open.
 */
export function withStructure(found: Conflicts): Conflicts {
  const otherEnds = pairMoves(found.conflicts);
  const ends = new Set(otherEnds.values());
  const asked = (conflict: Conflict): Conflict[] => {
    const other = otherEnds.get(conflict);
    return ends.has(conflict) ? [] : [other ? asOneMove(conflict, other) : conflict];
  };
  const byPath = new Map(found.conflicts.map((conflict) => [conflict.path, conflict]));
  return {
    ...found,
    conflicts: found.conflicts.flatMap(asked),
    settle(choices) {
      const given = found.conflicts.flatMap((conflict): [string, Choice][] => {
        const choice = ends.has(conflict) ? undefined : adapted(conflict, choices.get(conflict.path));
        const other = otherEnds.get(conflict);
        return choice ? [conflict, ...(other ? [other] : [])].map(({ path }) => [path, choice]) : [];
      });
      const settlement = found.settle(new Map(given));
      const original = (conflict: Conflict): Conflict => byPath.get(conflict.path) ?? conflict;
      return {
        ...settlement,
        open: settlement.open.flatMap((conflict) =>
          conflict.reason === "move" ? asked(original(conflict)) : conflict,
        ),
        valueFor(conflict) {
          const other = otherEnds.get(original(conflict));
          return settlement.valueFor(original(conflict)) ?? (other && settlement.valueFor(other));
        },
      };
    },
  };
}

function adapted(conflict: Conflict, choice: Choice | undefined): Choice | undefined {
  if (wouldDouble(conflict, choice) || (conflict.reason === "move" && typeof choice === "object")) return undefined;
  return choice === "base" && conflict.reason === "cell" ? rowWithBaseCells(conflict) : choice;
}

/** The sides' rows differ only in the cells that clash. In the others they hold what was merged, which must stay. */
function rowWithBaseCells(conflict: Conflict): Choice | undefined {
  const [base, local, remote] = VERSIONS.map((version) => String(conflict[version] ?? "").split(/(?<!\\)\|/));
  if (base.length !== local.length || local.length !== remote.length) return undefined;
  const cells = local.map((cell, at) => (cell.trim() === remote[at].trim() ? cell : base[at].padEnd(cell.length)));
  return { text: cells.join("|") };
}

/** The side that has the moved block at this end. */
function holder(conflict: Conflict): Side | undefined {
  const sides = SIDES.filter((side) => String(conflict[side] ?? "").trim() !== "");
  return sides.length === 1 ? sides[0] : undefined;
}

function pairMoves(conflicts: readonly Conflict[]): Map<Conflict, Conflict> {
  const pairs = new Map<Conflict, Conflict>();
  const waiting = new Map<string, Conflict>();
  for (const conflict of conflicts) {
    const side = conflict.reason === "move" ? holder(conflict) : undefined;
    if (!side) continue;
    // An item's number, and a heading's level, depend on where it stands.
    const opening = /\p{L}.*/u.exec(String(conflict[side]))?.[0];
    const first = waiting.get(`${otherSide(side)} ${opening}`);
    waiting.delete(`${otherSide(side)} ${opening}`);
    if (first) pairs.set(first, conflict);
    else waiting.set(`${side} ${opening}`, conflict);
  }
  return pairs;
}

function asOneMove(first: Conflict, second: Conflict): Conflict {
  const sides = [first, second].map((end) => {
    const side = holder(end) as Side;
    return [side, `(at line ${end.line})\n${String(end[side]).trim()}\n`];
  });
  return { ...first, type: "modify_modify", base: first.base ?? second.base ?? "", ...Object.fromEntries(sides) };
}
