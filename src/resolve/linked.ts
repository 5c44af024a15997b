import { groupBy } from "../merge/basics/group.js";
import type { Conflict } from "../merge/model/result.js";
import { SIDES } from "../merge/model/sides.js";

const LAST_KEY = /(?:\.[^.[\]]+|\["(?:[^"\\]|\\.)*"\])$/;

/**
 * Groups the conflicts that only make sense together, such as one entry that the sides put at two places. Answered
 * apart, each would show one side alone, and two answers could lose the entry or double it.
 */
export function linkedConflicts(conflicts: readonly Conflict[]): Conflict[][] {
  return [...groupBy(conflicts, (conflict) => linkOf(conflict) ?? conflict.path).values()];
}

function linkOf(conflict: Conflict): string | undefined {
  const { reason, hint, path } = conflict;
  if (SIDES.every((side) => side in conflict)) return undefined;
  if (reason === "name") return `${reason} ${hint ?? LAST_KEY.exec(path)?.[0] ?? path}`;
  return hint && (reason === "together" || reason === "reference") ? `${reason} ${hint}` : undefined;
}
