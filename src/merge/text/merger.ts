import { type LineComparison, splitLines } from "../diff/lines.js";
import type { Region } from "../diff/regions.js";
import { hasCode } from "../model/errors.js";
import type { OverlapPolicy, TextOptions } from "../model/options.js";
import { type Choice, type Conflict, type ConflictReason, wouldDouble } from "../model/result.js";
import { decide, eachVersion, mapVersions, type Versions } from "../model/sides.js";
import { joinBlocks } from "./blocks.js";
import { Draft, textConflict } from "./draft.js";
import { accepts } from "./phrase.js";
import { type Outcome, preferring, refine, type Source } from "./refine.js";
import { type Content, maskExact } from "./values.js";

export interface TextRequest extends TextOptions {
  /** `lines` stops where git's line merge does. Default `words`. */
  depth?: "lines" | "words";
  /** In a criss-cross: every merge base. The base version is then their merge. */
  bases?: readonly string[];
  /** The text was read from an 8-bit code page, in which two characters may be the halves of one letter. */
  isEightBit?: boolean;
  /** Under `words`, a whole paragraph that one side deleted and the other edited is kept, as a single line is. */
  keepsEdited?: boolean;
}

/** Settles a conflict by taking whole lines. */
export function settleLines(versions: Versions<string>, choice: Choice): string {
  if (typeof choice !== "string") return asLines(choice.text);
  if (choice !== "both") return versions[choice];
  return joinBlocks(splitLines(asLines(versions.remote)), splitLines(versions.local));
}

function asLines(text: string): string {
  return text === "" || text.endsWith("\n") ? text : `${text}\n`;
}

/** Applies the policies to each region, and writes the draft. */
export class TextMerger {
  readonly draft = new Draft();
  readonly request: TextRequest;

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
      else if (!outcomes) this.clash(versions, moveTo(region.spans.base));
      for (const run of this.runsOf(outcomes ?? [])) {
        const [first] = run;
        const line = moveTo([first.spans.base[0], run[run.length - 1].spans.base[1]]);
        if (this.accepts(first)) this.draft.merged(first.text, first.versions, line, first.overlaps);
        else this.clashInWords(run, line);
      }
    }
    this.draft.text(comparison.text("base", at));
    return this;
  }

  clash(versions: Versions<string>, baseLine: number, reason?: ConflictReason): void {
    this.settle(versions, textConflict(versions, baseLine, reason));
  }

  /** Applies the caller's choice, or else leaves the conflict open. `both` is the text that holds both sides. */
  settle(versions: Versions<string>, conflict: Conflict, both?: string): void {
    const { choose, resolution } = this.request;
    const choice = choose?.(conflict) ?? (resolution === "both" ? undefined : resolution);
    if (choice === undefined || wouldDouble(conflict, choice)) this.draft.conflict(versions, conflict);
    else this.draft.settled((choice === "both" && both) || settleLines(versions, choice), conflict, choice);
  }

  /** The versions differ only where they clash, so that taking one loses none of the other side's merged edits. */
  private clashInWords(run: readonly Outcome[], baseLine: number): void {
    const keepsInsertions = this.accepts({ needs: "insertions" });
    const versions = eachVersion((version) =>
      run.map((each) => preferring(each, { version, keepsInsertions }, this.request.isEightBit)).join(""),
    );
    const isAllOf = (kind: ConflictReason): boolean =>
      run.every(({ overlaps }) => overlaps[0] && overlaps.every(({ type }) => type === kind));
    const conflict = textConflict(versions, baseLine, (["neighbours", "conservation"] as const).find(isAllOf));
    this.settle(versions, conflict, run.map(({ text }) => text).join(""));
  }

  private refined(comparison: LineComparison, masked: Source["masked"], region: Region): Outcome[] | undefined {
    if (this.request.depth === "lines") return undefined;
    try {
      const { isEightBit, keepsEdited } = this.request;
      return refine({ lines: comparison.lines, masked, isEightBit, keepsEdited }, region);
    } catch (error) {
      if (!hasCode(error, "E_LIMIT")) throw error;
      const { notices } = this.draft.result;
      const message = `${error.message}; merged by lines there`;
      if (!notices.some((notice) => notice.message === message)) notices.push({ code: error.code, message });
      return undefined;
    }
  }

  accepts({ needs }: { needs: OverlapPolicy }): boolean {
    return accepts(this.request, needs);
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
