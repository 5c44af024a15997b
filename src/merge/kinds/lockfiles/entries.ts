import type { Rules } from "../../data.js";
import type { FormatName, NewerPolicy } from "../../options.js";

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

/** The members of what should be an object. A lockfile may hold anything. */
export function membersOf(value: unknown): Map<string, unknown> {
  return new Map(typeof value === "object" && value !== null ? Object.entries(value) : []);
}

/** Everything that `next` leads to from the roots, and the roots. */
export function reachable(roots: Iterable<string>, next: (from: string) => Iterable<string>): Set<string> {
  const found = new Set(roots);
  for (const from of found) for (const to of next(from)) found.add(to);
  return found;
}
