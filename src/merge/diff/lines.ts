import { decide, mapVersions, type Side, type Version, type Versions } from "../model/sides.js";
import type { Hunk } from "./comparison.js";
import { diffEach } from "./diff.js";
import type { Items } from "./numbering.js";
import { groupHunks, type Region } from "./regions.js";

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

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** Where each line starts, and last where the text ends. */
function lineStarts(text: string): Int32Array {
  const starts = new Int32Array(countLineEnds(text) + 2);
  let count = 1;
  for (let at = 0; at < text.length; starts[count++] = at) at = text.indexOf("\n", at) + 1 || text.length;
  return starts.subarray(0, count);
}

export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}

export function indentOf(line: string): number {
  return (/^[ \t]*/.exec(line)?.[0] ?? "").replaceAll("\t", "        ").length;
}

/** The first line from `first` on that is neither blank nor indented by more than `indent`. */
export function endOfIndented(lines: readonly string[], first: number, indent: number): number {
  let end = first;
  while (end < lines.length && (isBlank(lines[end]) || indentOf(lines[end]) > indent)) end++;
  return end;
}

export function diffSides(items: Versions<Items>): Record<Side, Hunk[]> {
  const [local, remote] = diffEach(items.base, [items.local, items.remote]);
  return { local, remote };
}

/** Three texts, and the regions into which git's line merge groups their changes. */
export class LineComparison {
  readonly regions: Region[];
  private readonly texts: Versions<string>;
  private readonly starts: Versions<Int32Array>;
  private split: Versions<string[]> | undefined;

  constructor(texts: Versions<string>) {
    this.texts = texts;
    this.starts = mapVersions(texts, lineStarts);
    const lines = mapVersions(this.starts, (starts, version): Items => {
      const text = texts[version];
      return { length: starts.length - 1, at: (line) => text.slice(starts[line], starts[line + 1]) };
    });
    this.regions = groupHunks(diffSides(lines), "touching");
  }

  get lines(): Versions<string[]> {
    this.split ??= mapVersions(this.texts, splitLines);
    return this.split;
  }

  /** Lines [start, end) of a version, or without `end` all the rest. */
  text(version: Version, start: number, end?: number): string {
    return this.texts[version].slice(
      this.starts[version][start],
      end === undefined ? undefined : this.starts[version][end],
    );
  }

  isClean(): boolean {
    return this.regions.every((region) => decide(this.textsOf(region)));
  }

  /** Git's line merge, if it has no conflict. */
  cleanMerge(): string | undefined {
    let merged = "";
    let at = 0;
    for (const region of this.regions) {
      const texts = this.textsOf(region);
      const side = decide(texts);
      if (!side) return undefined;
      merged += this.text("base", at, region.spans.base[0]) + texts[side];
      at = region.spans.base[1];
    }
    return merged + this.text("base", at);
  }

  textsOf(region: Region): Versions<string> {
    return mapVersions(region.spans, ([start, end], version) => this.text(version, start, end));
  }
}

export function regionTexts(lines: Versions<readonly string[]>, region: Pick<Region, "spans">): Versions<string> {
  return mapVersions(region.spans, (span, version) => lines[version].slice(...span).join(""));
}
