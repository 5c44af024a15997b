import { diffSides, regionTexts } from "../../diff/lines.js";
import { groupHunks, type Region } from "../../diff/regions.js";
import { type Chunk, chunkIn } from "../../model/result.js";
import { decide, eachVersion, VERSIONS, type Version, type Versions } from "../../model/sides.js";
import type { Format } from "../format.js";

/**
 * Merges the source of a string of several lines. Where the sides changed the same lines it gives three versions, which
 * differ only there. Undefined if the lines cannot be mixed.
 */
export function mergeStringLines(
  format: Format,
  sources: Versions<string>,
  keepsBothInsertions: boolean,
): Chunk | undefined {
  const lines = format.stringLines(sources);
  if (!lines) return undefined;
  const hunks = diffSides(lines);
  const join = (regions: Region[], view: Version): string => {
    let at = 0;
    const pieces = regions.map((region) => {
      const before = lines.base.slice(at, region.spans.base[0]).join("");
      at = region.spans.base[1];
      return before + chunkIn(mergeRegion(lines, region, keepsBothInsertions), view);
    });
    return pieces.join("") + lines.base.slice(at).join("");
  };
  const regions = groupHunks(hunks, "overlapping");
  const isClean = regions.every(
    (region, index) =>
      typeof mergeRegion(lines, region, keepsBothInsertions) === "string" &&
      !repeatsLine(lines, regions[index - 1], region),
  );
  if (isClean) return join(regions, "local");

  // One side's lines would not fit among those that the other indented anew.
  if (new Set(VERSIONS.map((version) => /^ */.exec(lines[version][1])?.[0])).size > 1) return undefined;
  const wider = groupHunks(hunks, "touching");
  return eachVersion((view) => join(wider, view));
}

function mergeRegion(lines: Versions<string[]>, region: Region, keepsBothInsertions: boolean): Chunk {
  const texts = regionTexts(lines, region);
  const side = decide(texts);
  if (side) return texts[side];
  return keepsBothInsertions && texts.base === "" ? texts.remote + texts.local : texts;
}

/** Next to each other, the same new line in both sides' changes would come out twice. */
function repeatsLine(lines: Versions<string[]>, previous: Region | undefined, region: Region): boolean {
  if (previous?.spans.base[1] !== region.spans.base[0]) return false;
  const [before, after] = [previous, region].map((each) => {
    const side = decide(regionTexts(lines, each));
    return side ? lines[side].slice(...each.spans[side]) : [];
  });
  return after.some((line) => line.trim() !== "" && before.includes(line));
}
