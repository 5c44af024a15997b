import type { Rules } from "../../data/data.js";
import type { FormatName, NewerPolicy } from "../../model/options.js";

/** A lockfile that can be merged by entry, and checked without its package manager. */
export interface EntryFormat {
  format: FormatName;
  /** Matches a file in a version of the format that the rest understands. */
  version: RegExp;
  /** Ways to merge it, tried in turn. The last keeps each entry whole, and is the one that shows a conflict. */
  rules(newer: NewerPolicy | undefined): Rules[];
  /** What would keep the file from installing. It is told the two sides, whose own faults the caller discounts. */
  faults(text: string, sides: readonly string[]): Iterable<string>;
}

/** Everything that `next` leads to from the roots, and the roots. */
export function reachable<T>(roots: Iterable<T>, next: (from: T) => Iterable<T>): Set<T> {
  const found = new Set(roots);
  for (const from of found) for (const to of next(from)) found.add(to);
  return found;
}
