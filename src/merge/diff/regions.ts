import { mapVersions, type Side, type Versions } from "../model/sides.js";
import type { Hunk } from "./comparison.js";

export type Span = readonly [start: number, end: number];

/** A stretch of the base that one side or both changed, and where it lies in each version. */
export interface Region<H extends Hunk = Hunk> {
  spans: Versions<Span>;
  hunks: Record<Side, H[]>;
}

/**
 * Groups the hunks of both sides into regions, in order. Git's rule, `touching`, joins hunks that merely meet.
 * `overlapping` joins those that share an item, insert at one place, or insert inside the other.
 * `origin` says where the hunks' stretch starts in each version.
 */
export function groupHunks<H extends Hunk>(
  hunks: Record<Side, readonly H[]>,
  rule: "touching" | "overlapping",
  origin: Versions<number> = { base: 0, local: 0, remote: 0 },
): Region<H>[] {
  const regions: Region<H>[] = [];
  const next = { local: 0, remote: 0 };
  const shift = { local: origin.local - origin.base, remote: origin.remote - origin.base };
  const earliest = (): Side | undefined => {
    const local = hunks.local[next.local];
    const remote = hunks.remote[next.remote];
    if (!local || !remote) return local ? "local" : remote ? "remote" : undefined;
    return (local.start - remote.start || local.end - remote.end) < 0 ? "local" : "remote";
  };

  for (let side = earliest(); side; ) {
    const { start } = hunks[side][next[side]];
    const before = { ...shift };
    const members: Record<Side, H[]> = { local: [], remote: [] };
    let end = start;
    while (side) {
      const hunk = hunks[side][next[side]];
      const isFirst = members.local.length + members.remote.length === 0;
      const meets = hunk.start === end && (rule === "touching" || (start === end && hunk.end === end));
      if (!isFirst && hunk.start >= end && !meets) break;
      members[side].push(hunk);
      end = Math.max(end, hunk.end);
      shift[side] = hunk.sideEnd - hunk.end;
      next[side]++;
      side = earliest();
    }
    regions.push({
      spans: {
        base: [start, end],
        local: [start + before.local, end + shift.local],
        remote: [start + before.remote, end + shift.remote],
      },
      hunks: members,
    });
  }
  return regions;
}

/** Regions that follow each other, as one. */
export function joinRegions<H extends Hunk>(parts: readonly Region<H>[]): Region<H> {
  const last = parts[parts.length - 1];
  return {
    spans: mapVersions(parts[0].spans, ([start], version) => [start, last.spans[version][1]] as const),
    hunks: { local: parts.flatMap((part) => part.hunks.local), remote: parts.flatMap((part) => part.hunks.remote) },
  };
}

export function isContested(region: Region): boolean {
  return region.hunks.local.length > 0 && region.hunks.remote.length > 0;
}

export function isDeletion(hunk: Hunk): boolean {
  return hunk.sideStart === hunk.sideEnd;
}

export function isInsertion(hunk: Hunk): boolean {
  return hunk.start === hunk.end;
}
