import { isBlank } from "../diff/lines.js";
import { isContested, isDeletion, isInsertion, type Region } from "../diff/regions.js";
import { otherSide, SIDES, type Side, type Versions } from "../model/sides.js";

// A line belongs to the nearest line above it that is indented less, as in an example of YAML.

/** Quoting marks count as indentation. A blank line is under everything. */
function depthOf(line: string): number {
  return isBlank(line) ? Infinity : line.replaceAll("\t", "        ").search(/[^ >]/);
}

/** Whether one of `lines` would be the parent of the first of `below`. */
function holdsParent(lines: readonly string[], below: readonly string[]): boolean {
  const first = below.find((line) => !isBlank(line));
  return first !== undefined && lines.some((line) => depthOf(line) < depthOf(first));
}

/** Whose lines come first at one place, so that both keep their parent and paragraph. Undefined if no order does that. */
export function firstOf({ local, remote }: Record<Side, readonly string[]>): Side | undefined {
  if (holdsParent(local, remote)) return holdsParent(remote, local) && local[0] !== remote[0] ? undefined : "remote";
  return holdsParent(remote, local) || (isBlank(remote[0]) && !isBlank(local[0])) ? "local" : "remote";
}

/** Whether one side went on with some lines, and the other side deleted them with their parent or from their start. */
export function losesParent(lines: Versions<readonly string[]>, part: Region, previous: Region | undefined): boolean {
  if (!previous || previous.spans.base[1] !== part.spans.base[0] || [part, previous].some(isContested)) return false;
  const author = SIDES.find((side) => part.hunks[side].some(isInsertion));
  if (!author || !previous.hunks[otherSide(author)].some(isDeletion)) return false;
  const [deleted, added] = [lines.base.slice(...previous.spans.base), lines[author].slice(...part.spans[author])];
  const isOneParagraph = !isBlank(deleted[deleted.length - 1]) && !isBlank(added[0]);
  return holdsParent(deleted, added) || (isOneParagraph && deleted.some(isBlank));
}
