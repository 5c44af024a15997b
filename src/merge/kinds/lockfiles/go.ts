import { splitLines } from "../../diff/lines.js";
import { unwrapVersions } from "../../encoding/envelope.js";
import { decideFlag, mapVersions, SIDES, type Versions } from "../../model/sides.js";
import { semantic } from "../manifests/version-orders.js";

/** Module, version, `/go.mod` if the hash is of that file alone, and the kind of hash. */
const LINE = /^(\S+) (v[^\s/]+)(\/go\.mod|) (h\d+):\S+\n$/;

/** The order in which Go writes the lines. Zero for two hashes of one thing. */
function compareLines(a: string, b: string): number {
  const [first, second] = [a, b].map((line) => LINE.exec(line) as RegExpExecArray);
  const byText = (part: number): number => (first[part] < second[part] ? -1 : Number(first[part] > second[part]));
  return byText(1) || (byText(2) && (semantic.compare(first[2], second[2]) || byText(2))) || byText(3) || byText(4);
}

function isAsGoWrites(lines: readonly string[]): boolean {
  return (
    lines.every((line) => LINE.test(line)) && lines.slice(1).every((line, at) => compareLines(lines[at], line) < 0)
  );
}

/**
 * Merges `go.sum` as a sorted set of lines. Undefined leaves it to the line merge: where that is clean (`byLines`) and
 * in order, or a side is not.
 */
export function mergeChecksums(
  versions: Versions<string>,
  byLines: string | undefined,
): { merged: string } | { faults: string[] } | undefined {
  const { texts, wrap, unwrap } = unwrapVersions(versions);
  if (byLines !== undefined && isAsGoWrites(splitLines(unwrap(byLines)))) return undefined;
  const lines = mapVersions(texts, splitLines);
  if (!SIDES.every((side) => isAsGoWrites(lines[side]))) return undefined;
  const sets = mapVersions(lines, (each) => new Set(each));
  const kept = [...new Set([...lines.remote, ...lines.local])]
    .filter((line) => decideFlag(mapVersions(sets, (set) => set.has(line))))
    .sort(compareLines);
  const faults = kept
    .filter((line, at) => at > 0 && compareLines(kept[at - 1], line) === 0)
    .map((line) => `the sides have different hashes for ${line.slice(0, line.lastIndexOf(" "))}`);
  return faults.length > 0 ? { faults } : { merged: wrap(kept.join("")) };
}
