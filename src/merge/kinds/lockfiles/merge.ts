import { type KeyedRequest, mergeKeyedVersions, type Rules } from "../../data/data.js";
import { isUnreadable } from "../../model/errors.js";
import { emptyReport, type MergeResult, noticeOf } from "../../model/result.js";
import { SIDES, type Versions } from "../../model/sides.js";
import { conflictAsWhole, mergeTextVersions } from "../../text/merge.js";
import type { Engine, Lockfile } from "../table.js";
import { takeWhole } from "../whole.js";
import { cargo } from "./cargo.js";
import type { EntryFormat } from "./entries.js";
import { mergeChecksums } from "./go.js";
import { npm } from "./npm.js";
import { pnpm } from "./pnpm.js";

const FORMATS: Record<"npm" | "pnpm" | "cargo", EntryFormat> = { npm, pnpm, cargo };
/** How many entries or faults a message names. */
const NAMED = 3;

/**
 * Merges a lockfile by entry if the result can be checked, and otherwise by lines. Whatever stops it is one conflict,
 * with markers. A choice settles the clashing entries if that leaves a sound file, and otherwise takes a whole file.
 */
export function mergeLockfile(
  lockfile: Lockfile,
  texts: Versions<string>,
  request: KeyedRequest & { engine?: Engine },
): MergeResult & { isWhole?: boolean } {
  const open = { ...request, resolution: undefined, choose: undefined };
  const kind = request.engine === "lines" ? undefined : lockfile.entries;
  const format = kind && kind !== "go" ? FORMATS[kind] : undefined;
  const entries =
    format && SIDES.every((side) => format.version.test(texts[side])) ? new EntryMerge(format, texts) : undefined;
  const result = entries?.merge(open) ?? (kind === "go" ? byChecksums : byLines)(texts, open);
  if (!result.hasConflicts) return result;

  const { taken, ...whole } = takeWhole(texts, { reason: "lockfile", hint: hintFor(lockfile) }, request);
  if (whole.hasConflicts) return { ...result, conflicts: [{ ...whole.conflicts[0], line: result.conflicts[0].line }] };
  const settled = entries?.merge({ ...open, choose: () => taken });
  if (settled && !settled.hasConflicts) return settled;
  const hint = hintFor({ ...lockfile, readsMarkers: true });
  return { ...whole, settled: [{ ...whole.settled[0], hint }], merged: texts[taken], isWhole: true };
}

function hintFor({ repair, readsMarkers }: Lockfile): string {
  const step = repair ? `run \`${repair}\` to repair it` : "have the tool that wrote it write it again";
  return readsMarkers ? step : `take one side, then ${step}`;
}

function byLines(texts: Versions<string>, { markers, bases }: KeyedRequest): MergeResult {
  return mergeTextVersions(texts, { depth: "lines", markers, bases });
}

function byChecksums(texts: Versions<string>, request: KeyedRequest): MergeResult {
  const lines = byLines(texts, request);
  const sums = request.bases ? undefined : mergeChecksums(texts, lines.hasConflicts ? undefined : lines.merged);
  if (!sums) return lines;
  return "faults" in sums ? unsound(texts, request, sums.faults) : { ...emptyReport("keys"), ...sums };
}

/** Each side of these markers is that side's own file, which does install. */
function unsound(texts: Versions<string>, { markers }: KeyedRequest, faults: string[]): MergeResult {
  const notices = [{ message: `the merged lockfile would not be sound: ${listed(faults, "; ")}` }];
  return { ...conflictAsWhole(texts, { markers }), notices };
}

function listed(items: readonly string[], separator: string): string {
  const more = items.length > NAMED ? [`and ${items.length - NAMED} more`] : [];
  // A key of pnpm lists the package's peers in brackets, at any length.
  const short = items.slice(0, NAMED).map((item) => item.replace(/\([^\s"]*\)/g, "(...)"));
  return [...short, ...more].join(separator);
}

class EntryMerge {
  private readonly format: EntryFormat;
  private readonly texts: Versions<string>;
  private sidesFaults: Set<string> | undefined;

  constructor(format: EntryFormat, texts: Versions<string>) {
    this.format = format;
    this.texts = texts;
  }

  /** A result without conflicts has passed the check. */
  merge(request: KeyedRequest): MergeResult {
    const ways = this.format.rules(request.newer);
    // A choice is between two entries, never between two fields of one.
    for (const rules of request.choose ? [] : ways.slice(0, -1)) {
      const result = this.byKeys(request, rules);
      if (!result.hasConflicts && this.newFaults(result.merged).length === 0) return result;
    }
    const result = this.byKeys(request, ways[ways.length - 1]);
    if (result.hasConflicts) {
      const paths = result.conflicts.map(({ path }) => path).filter((path) => path.startsWith("$"));
      return paths.length > 0
        ? { ...result, notices: [{ message: `both sides changed ${listed(paths, ", ")}` }] }
        : result;
    }
    const faults = this.newFaults(result.merged);
    return faults.length === 0 ? result : unsound(this.texts, request, faults);
  }

  private byKeys(request: KeyedRequest, rules: Rules): MergeResult {
    try {
      const options = { format: this.format.format, rules, arrays: "items", conflicts: "markers" } as const;
      return mergeKeyedVersions(this.texts, { ...request, ...options });
    } catch (error) {
      if (!isUnreadable(error)) throw error;
      return { ...byLines(this.texts, request), notices: [noticeOf(error)] };
    }
  }

  /** A fault that a side has already is none of the merge's making: an override, say, or an unmet peer. */
  private newFaults(merged: string): string[] {
    const sides = SIDES.map((side) => this.texts[side]);
    const faults = [...new Set(this.format.faults(merged, sides))];
    if (faults.length > 0) this.sidesFaults ??= new Set(sides.flatMap((text) => [...this.format.faults(text, [text])]));
    return faults.filter((fault) => !this.sidesFaults?.has(fault));
  }
}
