import { LineComparison } from "../lines.js";
import { decide, mapVersions, VERSIONS, type Version, type Versions } from "../sides.js";

/** The openings of a large file that are tried first. A conflict there spares comparing the rest. */
const OPENINGS = [2 ** 16, 2 ** 19];
/** A passage this long that occurs once in each version is the same place in all of them. */
const LANDMARK = 1024;

/** Git's line merge, if it has no conflict. */
export function cleanLineMerge(versions: Versions<string>): string | undefined {
  for (const size of OPENINGS) {
    const opening = versions.base.length > 8 * size ? openingOf(versions, size) : undefined;
    if (opening && !new LineComparison(opening).isClean()) return undefined;
  }
  const comparison = new LineComparison(versions);
  let merged = "";
  let at = 0;
  for (const region of comparison.regions) {
    const texts = comparison.textsOf(region);
    const side = decide(texts);
    if (!side) return undefined;
    merged += comparison.text("base", at, region.spans.base[0]) + texts[side];
    at = region.spans.base[1];
  }
  return merged + comparison.text("base", at);
}

/** The versions up to the end of a landmark at about `size`. */
function openingOf(versions: Versions<string>, size: number): Versions<string> | undefined {
  for (let start = size; start < size + 16 * LANDMARK; start += LANDMARK) {
    const landmark = versions.base.slice(start, start + LANDMARK);
    const places = mapVersions(versions, (text) => text.slice(0, 4 * size).indexOf(landmark));
    const isOnly = (version: Version): boolean =>
      places[version] >= 0 && !versions[version].includes(landmark, places[version] + 1);
    if (landmark.includes("\n") && VERSIONS.every(isOnly))
      return mapVersions(versions, (text, version) => text.slice(0, places[version] + LANDMARK));
  }
  return undefined;
}
