import type { Region } from "../diff/regions.js";
import { unwrapVersions } from "../envelope.js";
import { hasCode } from "../errors.js";
import { type Bounded, OverlapCount } from "../limits.js";
import { LineComparison, splitLines } from "../lines.js";
import { withoutShared } from "../markers.js";
import { OVERLAP_POLICIES, type TextOptions } from "../options.js";
import type { Choice, ConflictReason, MergeResult } from "../result.js";
import { decide, mapVersions, SIDES, VERSIONS, type Versions } from "../sides.js";
import { joinBlocks } from "./blocks.js";
import { Draft, textConflict } from "./draft.js";
import { splitAtDisputes } from "./lca.js";
import { readMergedBases } from "./merged-bases.js";
import { type Outcome, preferring, refine } from "./refine.js";

export interface TextRequest extends TextOptions, Bounded {
  /** `lines` stops where git's line merge does. Default `words`. */
  depth?: "lines" | "words";
  /** In a criss-cross: every merge base. The base version is then their merge. */
  bases?: readonly string[];
}

/** The text engine: git's line merge, then words within the regions that both sides changed. */
export function mergeTextVersions(versions: Versions<string>, request: TextRequest = {}): MergeResult {
  if (request.bases && versions.local !== versions.remote) return mergeCrissCross(versions, request.bases, request);
  const raw = new LineComparison(versions);
  if (request.depth === "lines" || raw.isClean()) {
    return new TextMerger(request).add(raw).draft.finish(request.markers);
  }
  const { texts, wrap } = unwrapVersions(versions);
  const unchanged = VERSIONS.every((version) => texts[version] === versions[version]);
  const { draft } = new TextMerger(request).add(unchanged ? raw : new LineComparison(texts));
  return { ...draft.finish(request.markers, wrap), method: "words" };
}

/** Shows all that differs between the sides as one conflict. For when nothing finer can be trusted. */
export function conflictAsWhole(
  versions: Versions<string>,
  request: TextOptions,
  reason?: ConflictReason,
): MergeResult {
  const { texts, wrap } = unwrapVersions(versions);
  const merger = new TextMerger(request);
  const { before, sides, after } = withoutShared(texts);
  merger.draft.text(before);
  merger.clash(sides, splitLines(before).length, { reason });
  merger.draft.text(after);
  return merger.draft.finish(request.markers, wrap);
}

/** Settles one marked conflict. By `words`, the changes within it that do not overlap survive whichever side is chosen. */
export function settleText(versions: Versions<string>, choice: Choice, depth: "lines" | "words"): string {
  if (typeof choice !== "string") return asLines(choice.text);
  if (depth === "words")
    return mergeTextVersions(versions, choice === "both" ? {} : { overlap: "conflict", choose: () => choice }).merged;
  return choice === "both"
    ? joinBlocks(splitLines(asLines(versions.remote)), splitLines(versions.local)).join("")
    : versions[choice];
}

function asLines(text: string): string {
  return text === "" || text.endsWith("\n") ? text : `${text}\n`;
}

function mergeCrissCross(versions: Versions<string>, bases: readonly string[], request: TextRequest): MergeResult {
  const { texts, unwrap, wrap } = unwrapVersions(versions);
  const merged = readMergedBases(texts.base);
  const tips = { local: splitLines(texts.local), remote: splitLines(texts.remote) };
  const stretches = splitAtDisputes(
    bases.map((base) => splitLines(unwrap(base))),
    merged,
    tips,
  );
  if (merged.unsettled.size === 0 && !stretches.some((stretch) => stretch.disputed)) {
    return mergeTextVersions(versions, { ...request, bases: undefined });
  }
  const merger = new TextMerger(request);
  let baseLine = 0;
  for (const { lines, disputed } of stretches) {
    const stretch = mapVersions(lines, (each) => each.join(""));
    if (disputed) merger.clash(stretch, baseLine, { reason: "disputed" });
    else merger.add(new LineComparison(stretch), baseLine);
    baseLine += lines.base.length;
  }
  return { ...merger.draft.finish(request.markers, wrap), method: "words" };
}

/** Applies the policies to each region, and writes the draft. */
class TextMerger {
  readonly draft = new Draft();
  private readonly request: TextRequest;
  private readonly overlaps = new OverlapCount();

  constructor(request: TextRequest) {
    this.request = request;
  }

  add(comparison: LineComparison, baseLine = 0): this {
    let at = 0;
    const moveTo = ([start, end]: readonly [number, number]): number => {
      this.draft.text(comparison.text("base", at, start));
      at = end;
      return baseLine + start;
    };
    for (const region of comparison.regions) {
      const versions = comparison.textsOf(region);
      const side = decide(versions);
      const outcomes = side ? undefined : this.refined(comparison, region);
      if (side) this.draft.merged(versions[side], versions, moveTo(region.spans.base));
      else if (!outcomes) this.clash(versions, moveTo(region.spans.base), {});
      for (const run of this.runsOf(outcomes ?? [])) {
        const [first] = run;
        const line = moveTo([first.spans.base[0], run[run.length - 1].spans.base[1]]);
        if (this.accepts(first)) this.draft.merged(first.text, first.versions, line, first.overlaps);
        else {
          const joined = mapVersions(first.versions, (_, version) =>
            run.map((each) => each.versions[version]).join(""),
          );
          this.clash(joined, line, { outcomes: run });
        }
      }
    }
    this.draft.text(comparison.text("base", at));
    return this;
  }

  clash(versions: Versions<string>, baseLine: number, about: { reason?: ConflictReason; outcomes?: Outcome[] }): void {
    const { reason, outcomes } = about;
    const conflict = textConflict(versions, baseLine, reason);
    const { choose, resolution } = this.request;
    const choice = choose?.(conflict) ?? (resolution === "both" ? undefined : resolution);
    if (choice === undefined) {
      this.draft.conflict(versions, conflict);
      return;
    }
    const byWords =
      typeof choice === "string" && outcomes?.map((each) => (choice === "both" ? each.text : preferring(each, choice)));
    const text = byWords ? byWords.join("") : settleText(versions, choice, "lines");
    this.draft.settled(text, conflict, choice);
  }

  private refined(comparison: LineComparison, region: Region): Outcome[] | undefined {
    if (this.request.depth === "lines") return undefined;
    try {
      const changed = SIDES.map((side) => region.hunks[side].reduce((sum, hunk) => sum + hunk.end - hunk.start, 0));
      if (this.request.limitsOverlaps) this.overlaps.add(Math.min(...changed));
      return refine(comparison.lines, region);
    } catch (error) {
      if (!hasCode(error, "E_LIMIT")) throw error;
      const { notices } = this.draft.result;
      const message = `${error.message}; merged by lines there`;
      if (!notices.some((notice) => notice.message === message)) notices.push({ code: error.code, message });
      return undefined;
    }
  }

  private accepts(outcome: Outcome): boolean {
    return OVERLAP_POLICIES.indexOf(this.request.overlap ?? "keep") <= OVERLAP_POLICIES.indexOf(outcome.needs);
  }

  /** Each accepted outcome alone, and conflicts that follow each other together. */
  private runsOf(outcomes: Outcome[]): Outcome[][] {
    const runs: Outcome[][] = [];
    for (const outcome of outcomes) {
      const last = runs.at(-1)?.at(-1);
      const continues =
        last && last.spans.base[1] === outcome.spans.base[0] && !this.accepts(last) && !this.accepts(outcome);
      if (continues) runs[runs.length - 1].push(outcome);
      else runs.push([outcome]);
    }
    return runs;
  }
}
