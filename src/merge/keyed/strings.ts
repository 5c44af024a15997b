import { groupHunks } from "../diff/regions.js";
import { diffSides, regionTexts } from "../lines.js";
import { decide, mapVersions, type Versions } from "../sides.js";
import type { Format } from "./model.js";

/** Merges the source of a string of several lines, if the sides changed different lines of it. */
export function mergeStringLines(
  format: Format,
  sources: Versions<string>,
  keepsBothInsertions: boolean,
): string | undefined {
  const { base, local, remote } = mapVersions(sources, (source) => format.stringLines(source));
  if (!base || !local || !remote) return undefined;
  const lines = { base, local, remote };
  const hunks = diffSides(lines);
  // The first character says how the lines are to be read: plain, quoted, literal or folded.
  if (new Set(Object.values(sources).map((source) => /^[|>'"]?/.exec(source)?.[0])).size > 1) return undefined;

  let merged = "";
  let at = 0;
  let previous = { end: -1, lines: [] as string[] };
  for (const region of groupHunks(hunks, "overlapping")) {
    const [start, end] = region.spans.base;
    const texts = regionTexts(lines, region);
    const side = decide(texts);
    if (!side && !(keepsBothInsertions && start === end)) return undefined;
    // Next to each other, the same new line in both sides' changes would come out twice.
    const written = side ? lines[side].slice(...region.spans[side]) : [];
    if (previous.end === start && written.some((line) => line.trim() !== "" && previous.lines.includes(line)))
      return undefined;
    merged += base.slice(at, start).join("") + (side ? texts[side] : texts.remote + texts.local);
    at = end;
    previous = { end, lines: written };
  }
  return merged + base.slice(at).join("");
}
