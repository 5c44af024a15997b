import { between, type Hunk, indexesIn, pairAt, wholeOf } from "../diff/comparison.js";
import { diff, origins } from "../diff/diff.js";
import { isBlank, splitLines } from "../diff/lines.js";
import { otherSide, SIDES, type Side, VERSIONS, type Versions } from "../model/sides.js";
import { splitHunk } from "./align.js";

/** `killed-remote` is a line that local still has and remote deleted. */
export type LcaLabel = "unchanged" | `${"new" | "killed" | "conflicted"}-${Side}`;

export interface LcaLine {
  label: LcaLabel;
  /** With its line end. */
  line: string;
}

type Tips = Record<Side, readonly string[]>;

interface Labelled {
  /** From local to remote. */
  hunks: Hunk[];
  label: (side: Side, index: number) => LcaLabel;
}

function labelTips(bases: (readonly string[])[], tips: Tips): Labelled {
  const inBases = (side: Side): Int32Array[] => bases.map((base) => origins(base, tips[side], "patience"));
  const found = { local: inBases("local"), remote: inBases("remote") };
  const label = (side: Side, index: number): LcaLabel => {
    const count = found[side].filter((origin) => origin[index] >= 0).length;
    if (count === 0) return `new-${side}`;
    return count === bases.length ? `killed-${otherSide(side)}` : `conflicted-${side}`;
  };
  return { hunks: diff(tips.local, tips.remote, "patience"), label };
}

function indexesOf(hunk: Hunk, side: Side): number[] {
  return side === "local" ? indexesIn(hunk.start, hunk.end) : indexesIn(hunk.sideStart, hunk.sideEnd);
}

/**
 * Labels every line of two tips against all their merge bases, by Aaron Bentley's LCA merge.
 * A line that only one tip has is `new` if no base has it, `killed` if every base has it, and `conflicted` if some do.
 */
export function planLcaMerge(bases: readonly string[], local: string, remote: string): LcaLine[] {
  const tips = { local: splitLines(local), remote: splitLines(remote) };
  const { hunks, label } = labelTips(bases.map(splitLines), tips);
  const plan: LcaLine[] = [];
  let at = 0;
  const copyUpTo = (end: number): void => {
    for (; at < end; at++) plan.push({ label: "unchanged", line: tips.local[at] });
  };
  for (const hunk of hunks) {
    copyUpTo(hunk.start);
    for (const side of ["local", "remote"] as const) {
      for (const index of indexesOf(hunk, side)) plan.push({ label: label(side, index), line: tips[side][index] });
    }
    at = hunk.end;
  }
  copyUpTo(tips.local.length);
  return plan;
}

/** The merge of the bases. Where they conflict it holds the lines of each, marked as unsettled. */
export interface MergedBases {
  lines: readonly string[];
  unsettled: ReadonlySet<number>;
}

/** Part of a file: either a dispute, or something that an ordinary three-way merge can take. */
export interface Stretch {
  lines: Versions<string[]>;
  disputed: boolean;
}

/** Cuts two tips at the places where they settled the merge of their bases differently. */
export function splitAtDisputes(bases: (readonly string[])[], merged: MergedBases, tips: Tips): Stretch[] {
  const { hunks, label } = labelTips(bases, tips);
  const inMerged = { local: origins(merged.lines, tips.local), remote: origins(merged.lines, tips.remote) };
  const isSettled = (index: number): boolean => index >= 0 && !merged.unsettled.has(index);

  /** The other tip replaced lines of the bases' clean merge by text that no base has, and threw none out. */
  const isLaterEdit = (hunk: Hunk, holder: Side, doubtful: number[]): boolean => {
    if (!doubtful.every((index) => isSettled(inMerged[holder][index]))) return false;
    const editor = otherSide(holder);
    const view =
      holder === "local"
        ? hunk
        : { start: hunk.sideStart, end: hunk.sideEnd, sideStart: hunk.start, sideEnd: hunk.end };
    const isDoubtful = new Set(doubtful);
    return splitHunk(tips[holder], tips[editor], view, new Set()).every((edit) => {
      const replaced = indexesOf(edit, "local");
      if (!replaced.some((index) => isDoubtful.has(index))) return true;
      const isNew = indexesOf(edit, "remote").some((index) => label(editor, index) === `new-${editor}`);
      const shrinks = edit.kind === "rewrite" && edit.sideEnd - edit.sideStart < replaced.length;
      return isNew && (!shrinks || replaced.every((index) => isDoubtful.has(index)));
    });
  };
  const isDisputed = (hunk: Hunk): boolean => {
    // A blank line matches some base by chance, so it counts only where nothing else differs.
    const onlyBlank = SIDES.every((side) => indexesOf(hunk, side).every((index) => isBlank(tips[side][index])));
    const [remote, local] = SIDES.map((side) =>
      indexesOf(hunk, side).filter(
        (index) => label(side, index) === `conflicted-${side}` && (onlyBlank || !isBlank(tips[side][index])),
      ),
    );
    if (local.length > 0 && remote.length > 0) return true;
    if (local.length > 0) return !isLaterEdit(hunk, "local", local);
    return remote.length > 0 && !isLaterEdit(hunk, "remote", remote);
  };

  // Lines that both tips and the merged bases share cut the file into cells.
  const whole = wholeOf(tips.local, tips.remote);
  const posts = between(whole, hunks)
    .flatMap((run) => indexesOf(run, "local").map((index) => pairAt(index, index - run.start + run.sideStart)))
    .filter(
      (post) => inMerged.local[post.start] >= 0 && inMerged.local[post.start] === inMerged.remote[post.sideStart],
    );
  const stretches: Stretch[] = [];
  const add = (lines: Versions<readonly string[]>, disputed: boolean): void => {
    if (disputed || (stretches.at(-1)?.disputed ?? true))
      stretches.push({ lines: { base: [], local: [], remote: [] }, disputed });
    const into = stretches[stretches.length - 1].lines;
    for (const version of VERSIONS) for (const line of lines[version]) into[version].push(line);
  };

  let nextHunk = 0;
  let previous: Hunk | undefined;
  for (const post of [...posts, undefined]) {
    const from = previous ? inMerged.local[previous.start] + 1 : 0;
    const to = post ? inMerged.local[post.start] : merged.lines.length;
    const local = tips.local.slice(previous?.end ?? 0, post?.start);
    const remote = tips.remote.slice(previous?.sideEnd ?? 0, post?.sideStart);
    const base = merged.lines.slice(from, to).filter((_, k) => isSettled(from + k));
    const inside: Hunk[] = [];
    while (nextHunk < hunks.length && (!post || hunks[nextHunk].end <= post.start)) inside.push(hunks[nextHunk++]);

    // Where the bases conflict, the tips must share a line that settles it, or at least not both write their own.
    const beside = merged.unsettled.has(from - 1) || merged.unsettled.has(to);
    const within = base.length < to - from;
    const sharesLine = beside || inside.reduce((sum, hunk) => sum + hunk.end - hunk.start, 0) < local.length;
    const bothWrote =
      base.length === 0 && inside.some((hunk) => hunk.end > hunk.start && hunk.sideEnd > hunk.sideStart);
    const keptBase = (lines: string[]): boolean => lines.join("") === base.join("");
    const editsBeside =
      base.length > 0 &&
      local.length === remote.length &&
      local.length === base.length &&
      (keptBase(local) || keptBase(remote));
    const unagreed = inside.length > 0 && (within || beside) && (bothWrote || (!sharesLine && !editsBeside));
    add({ base, local, remote }, unagreed || inside.some(isDisputed));
    if (post) add({ base: [merged.lines[to]], local: [merged.lines[to]], remote: [merged.lines[to]] }, false);
    previous = post;
  }
  return stretches;
}
