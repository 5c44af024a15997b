import type { Region } from "../diff/regions.js";
import { hasCode } from "../errors.js";
import { type Bounded, OverlapCount } from "../limits.js";
import { type LineComparison, splitLines } from "../lines.js";
import { OVERLAP_POLICIES, type OverlapPolicy, type TextOptions } from "../options.js";
import { type Choice, type ConflictReason, wouldDouble } from "../result.js";
import { decide, mapVersions, SIDES, type Versions } from "../sides.js";
import { joinBlocks } from "./blocks.js";
import { Draft, textConflict } from "./draft.js";
import { type Outcome, preferring, refine, type Source } from "./refine.js";
import { type Content, maskExact } from "./values.js";

export interface TextRequest extends TextOptions, Bounded {
  /** `lines` stops where git's line merge does. Default `words`. */
  depth?: "lines" | "words";
  /** In a criss-cross: every merge base. The base version is then their merge. */
  bases?: readonly string[];
  /** The text was read from an 8-bit code page, in which two characters may be the halves of one letter. */
  isEightBit?: boolean;
}

/** Settles a conflict by taking whole lines. */
export function settleLines(versions: Versions<string>, choice: Choice): string {
  if (typeof choice !== "string") return asLines(choice.text);
  if (choice !== "both") return versions[choice];
  return joinBlocks(splitLines(asLines(versions.remote)), splitLines(versions.local)).join("");
}

function asLines(text: string): string {
  return text === "" || text.endsWith("\n") ? text : `${text}\n`;
}

/** Applies the policies to each region, and writes the draft. */
export class TextMerger {
  readonly draft = new Draft();
  private readonly request: TextRequest;
  private readonly overlaps = new OverlapCount();

  constructor(request: TextRequest) {
    this.request = request;
  }

  add(comparison: LineComparison, baseLine = 0, content?: Content): this {
    let masks: Versions<string[]> | undefined;
    const masked = (): Versions<string[]> => {
      masks ??= mapVersions(comparison.lines, (lines) => maskExact(lines, content));
      return masks;
    };
    let at = 0;
    const moveTo = ([start, end]: readonly [number, number]): number => {
      this.draft.text(comparison.text("base", at, start));
      at = end;
      return baseLine + start;
    };
    for (const region of comparison.regions) {
      const versions = comparison.textsOf(region);
      const side = decide(versions);
      const outcomes = side ? undefined : this.refined(comparison, masked, region);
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
    const { choose, resolution, isEightBit } = this.request;
    const choice = choose?.(conflict) ?? (resolution === "both" ? undefined : resolution);
    if (choice === undefined || wouldDouble(conflict, choice)) {
      this.draft.conflict(versions, conflict);
      return;
    }
    const byWords =
      typeof choice === "string" &&
      outcomes?.map((each) => (choice === "both" ? each.text : preferring(each, choice, isEightBit)));
    const text = byWords ? byWords.join("") : settleLines(versions, choice);
    this.draft.settled(text, conflict, choice);
  }

  private refined(comparison: LineComparison, masked: Source["masked"], region: Region): Outcome[] | undefined {
    if (this.request.depth === "lines") return undefined;
    try {
      const changed = SIDES.map((side) => region.hunks[side].reduce((sum, hunk) => sum + hunk.end - hunk.start, 0));
      if (this.request.limitsOverlaps) this.overlaps.add(Math.min(...changed));
      return refine({ lines: comparison.lines, masked, isEightBit: this.request.isEightBit }, region);
    } catch (error) {
      if (!hasCode(error, "E_LIMIT")) throw error;
      const { notices } = this.draft.result;
      const message = `${error.message}; merged by lines there`;
      if (!notices.some((notice) => notice.message === message)) notices.push({ code: error.code, message });
      return undefined;
    }
  }

  /** Whether the policy is at least as bold as something needs. */
  accepts({ needs }: { needs: OverlapPolicy }): boolean {
    return OVERLAP_POLICIES.indexOf(this.request.overlap ?? "keep") <= OVERLAP_POLICIES.indexOf(needs);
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
