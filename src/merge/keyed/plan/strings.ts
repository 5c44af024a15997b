import { groupHunks } from "../../diff/regions.js";
import { diffSides, regionTexts } from "../../lines.js";
import { decide, type Versions } from "../../sides.js";
import type { Format } from "../format.js";

/** Merges the source of a string of several lines, if the sides changed different lines of it. */
export function mergeStringLines(
  format: Format,
  sources: Versions<string>,
  keepsBothInsertions: boolean,
): string | undefined {
  const lines = format.stringLines(sources);
  if (!lines) return undefined;
  const { base } = lines;

  let merged = "";
  let at = 0;
  let previous = { end: -1, lines: [] as string[] };
  for (const region of groupHunks(diffSides(lines), "overlapping")) {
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
