import type { Hunk } from "./diff/comparison.js";
import { diffEach, diffNumbers } from "./diff/diff.js";
import { groupHunks, type Region } from "./diff/regions.js";
import { numberLines } from "./line-table.js";
import { decide, mapVersions, type Side, type Version, type Versions } from "./sides.js";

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

export function diffSides(items: Versions<readonly string[]>): Record<Side, Hunk[]> {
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
    const { numbered, distinct } = numberLines([texts.base, texts.local, texts.remote]);
    const [base, local, remote] = numbered;
    const hunks = {
      local: diffNumbers(base.ids, local.ids, distinct),
      remote: diffNumbers(base.ids, remote.ids, distinct),
    };
    this.regions = groupHunks(hunks, "touching");
    this.texts = texts;
    this.starts = { base: base.starts, local: local.starts, remote: remote.starts };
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

  textsOf(region: Region): Versions<string> {
    return mapVersions(region.spans, ([start, end], version) => this.text(version, start, end));
  }
}

export function regionTexts(lines: Versions<readonly string[]>, region: Pick<Region, "spans">): Versions<string> {
  return mapVersions(region.spans, (span, version) => lines[version].slice(...span).join(""));
}
