import type { Hunk } from "./diff/comparison.js";
import { diffEach } from "./diff/diff.js";
import { groupHunks, type Region, type Span } from "./diff/regions.js";
import { mapVersions, type Side, type Versions } from "./sides.js";

/** Each line keeps its line end. */
export function splitLines(text: string): string[] {
  const lines: string[] = [];
  for (let at = 0; at < text.length; ) {
    const end = text.indexOf("\n", at) + 1 || text.length;
    lines.push(text.slice(at, end));
    at = end;
  }
  return lines;
}

export function countLineEnds(text: string, from = 0, to = text.length): number {
  let count = 0;
  for (let at = text.indexOf("\n", from); at >= 0 && at < to; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}

export function joinSpan(lines: readonly string[], [start, end]: Span): string {
  return lines.slice(start, end).join("");
}

export function diffSides(items: Versions<readonly string[]>): Record<Side, Hunk[]> {
  const [local, remote] = diffEach(items.base, [items.local, items.remote]);
  return { local, remote };
}

/** Three texts cut into lines, and the regions into which git's line merge groups their changes. */
export interface LineComparison {
  lines: Versions<string[]>;
  regions: Region[];
}

export function compareLines(texts: Versions<string>): LineComparison {
  const lines = mapVersions(texts, splitLines);
  return { lines, regions: groupHunks(diffSides(lines), "touching") };
}

export function regionTexts(lines: Versions<readonly string[]>, region: Pick<Region, "spans">): Versions<string> {
  return mapVersions(region.spans, (span, version) => joinSpan(lines[version], span));
}
