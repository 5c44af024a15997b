import { LineComparison, splitLines } from "../diff/lines.js";
import { decide, mapVersions, VERSIONS, type Version, type Versions } from "../model/sides.js";
import { runLength } from "./tree/node.js";

/** From this size on the diff no longer follows git's step by step, and takes most of the time of a merge. */
export const LARGE = 4 * 2 ** 20;
/** A passage of this length, which each version has just once nearby, is the same place in all of them. */
const LANDMARK = 256;
const NEARBY = 4096;

/** The line merge, if it has no conflict. */
export function tryLineMerge(versions: Versions<string>): string | undefined {
  return versions.base.length >= LARGE ? mergeInStretches(versions) : new LineComparison(versions).cleanMerge();
}

/** Cuts the file at landmarks, so that only the stretches in which both sides changed something need a diff. */
function mergeInStretches(versions: Versions<string>): string | undefined {
  const pieces: string[] = [];
  for (let from = { base: 0, local: 0, remote: 0 }; ; ) {
    const cut = nextCut(versions, from);
    const stretch = mapVersions(versions, (text, version) => text.slice(from[version], cut?.[version]));
    const side = decide(stretch);
    const merged = side ? stretch[side] : new LineComparison(stretch).cleanMerge();
    if (merged === undefined) return undefined;
    pieces.push(merged);
    if (!cut) return pieces.join("");
    from = cut;
  }
}

/** A line start inside the first landmark after the next change. Unchanged lines lie on both sides of it. */
function nextCut(versions: Versions<string>, from: Versions<number>): Versions<number> | undefined {
  const { base } = versions;
  const blocks = runLength(Math.floor((base.length - from.base) / LANDMARK), (first, last) => {
    const part = (version: Version): string =>
      versions[version].slice(from[version] + first * LANDMARK, from[version] + (last + 1) * LANDMARK);
    return part("base") === part("local") && part("base") === part("remote");
  });
  const same = blocks * LANDMARK;
  for (let distance = LANDMARK; from.base + same + distance + LANDMARK <= base.length; distance *= 2) {
    const landmark = base.slice(from.base + same + distance, from.base + same + distance + LANDMARK);
    const lines = splitLines(landmark);
    // The first and the last are parts of lines.
    if (lines.length < 4) continue;
    const found = mapVersions(versions, (text, version) => {
      const nearby = text.slice(from[version], from[version] + same + 4 * distance + NEARBY);
      const at = nearby.indexOf(landmark);
      return at < 0 || nearby.includes(landmark, at + 1) ? -1 : from[version] + at + lines[0].length + lines[1].length;
    });
    if (VERSIONS.every((version) => found[version] >= 0)) return found;
  }
  return undefined;
}
