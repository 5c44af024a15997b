import { trimmed } from "../diff/comparison.js";
import { countLineEnds, splitLines } from "../diff/lines.js";
import type { MarkerOptions } from "../model/options.js";
import { type Chunk, chunkIn } from "../model/result.js";
import { eachVersion, mapVersions, otherSide, VERSIONS, type Version, type Versions } from "../model/sides.js";

export function markerSize({ size = 7 }: MarkerOptions = {}): number {
  return size;
}

export interface Markers extends MarkerOptions {
  /** The branch or commit that a side's label goes on to name. */
  names?: Partial<Record<Version, string>>;
}

export function labelOf(version: Version, { names }: Markers = {}): string {
  return version.toUpperCase() + (names?.[version] ? ` ${names[version]}` : "");
}

/** For a file whose encoding may not hold a name. */
export function withAsciiNames(markers: Markers = {}): Markers {
  const names = Object.entries(markers.names ?? {}).map(([side, name]) => [side, name?.replace(/[^ -~]/gu, "?")]);
  return { ...markers, names: Object.fromEntries(names) };
}

export interface Printed {
  text: string;
  /** For each chunk, the line of the text on which it starts (for a conflict: its first marker), from 1. */
  lines: number[];
}

/** The one marker printer. Conflicting chunks must be whole lines; see `toWholeLines`. */
export function printChunks(chunks: readonly Chunk[], options: Markers = {}): Printed {
  const size = markerSize(options);
  const { first = "local" } = options;
  // A caller may have to look the style and the names up, so they are read only when there is a conflict.
  const style = (chunks.some((chunk) => typeof chunk !== "string") && options.style) || "merge";
  const out: string[] = [];
  const lines: number[] = [];
  let line = 1;
  const put = (text: string): void => {
    out.push(text);
    line += countLineEnds(text);
  };

  for (const chunk of chunks) {
    if (typeof chunk === "string") {
      lines.push(line);
      put(chunk);
      continue;
    }
    const eol = /\r?\n/.exec(chunk[first] || chunk[otherSide(first)])?.[0] ?? "\n";
    const marker = (sign: string, version?: Version): string =>
      sign.repeat(size) + (version ? ` ${labelOf(version, options)}` : "") + eol;
    const { before, sides, after } = style === "diff3" ? { before: "", sides: chunk, after: "" } : withoutShared(chunk);
    const body = mapVersions(sides, (text) => (text === "" || text.endsWith("\n") ? text : text + eol));
    put(before);
    lines.push(line);
    put(marker("<", first) + body[first]);
    if (style !== "merge") put(marker("|", "base") + body.base);
    put(marker("=") + body[otherSide(first)] + marker(">", otherSide(first)) + after);
  }
  return { text: out.join(""), lines };
}

/** Moves the lines that open and close both sides out of a conflict. */
export function withoutShared(clash: Versions<string>): { before: string; sides: Versions<string>; after: string } {
  const local = splitLines(clash.local);
  const remote = splitLines(clash.remote);
  const core = trimmed(local, remote);
  const before = local.slice(0, core.start).join("");
  const after = local.slice(core.end).join("");
  let { base } = clash;
  if (base.startsWith(before)) base = base.slice(before.length);
  if (after !== "" && `\n${base}`.endsWith(`\n${after}`)) base = base.slice(0, -after.length);
  const sides = {
    base,
    local: local.slice(core.start, core.end).join(""),
    remote: remote.slice(core.sideStart, core.sideEnd).join(""),
  };
  return { before, sides, after };
}

/** Widens conflicts to whole lines, and joins those that then meet. */
export function toWholeLines(chunks: readonly Chunk[]): Chunk[] {
  const out: Chunk[] = [];
  let plain = "";
  let open: Versions<string> | undefined;
  /** Whether each version of the open conflict ends within a line. */
  const midLine = eachVersion(() => false);
  const extend = (by: (version: Version) => string): void => {
    open = eachVersion((version) => {
      const text = by(version);
      if (text !== "") midLine[version] = !text.endsWith("\n");
      return (open?.[version] ?? "") + text;
    });
  };
  for (const chunk of chunks) {
    if (typeof chunk === "string") {
      const cut = VERSIONS.some((version) => midLine[version]) ? chunk.indexOf("\n") + 1 || chunk.length : 0;
      if (cut > 0) extend(() => chunk.slice(0, cut));
      plain += chunk.slice(cut);
      continue;
    }
    const cut = plain.lastIndexOf("\n") + 1;
    if (cut > 0) {
      out.push(...(open ? [open] : []), plain.slice(0, cut));
      open = undefined;
    }
    extend((version) => plain.slice(cut) + chunk[version]);
    plain = "";
  }
  return [...out, ...(open ? [open] : []), plain];
}

/** Moves line numbers from the text with local's version at every conflict to the text with markers. */
export function renumber(items: readonly { line?: number }[], chunks: readonly Chunk[], printed: Printed): void {
  let [index, start] = [0, 1];
  const heights = chunks.map((chunk) => countLineEnds(chunkIn(chunk, "local")));
  for (const item of items.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0))) {
    if (item.line === undefined) continue;
    while (index < chunks.length - 1 && item.line >= start + heights[index]) start += heights[index++];
    item.line = printed.lines[index] + (typeof chunks[index] === "string" ? item.line - start : 0);
  }
}
