import { LineComparison, splitLines } from "../diff/lines.js";
import { type Unwrapped, unwrapVersions } from "../encoding/envelope.js";
import { withoutShared } from "../markers/printer.js";
import type { TextOptions } from "../model/options.js";
import type { Choice, ConflictReason, MergeResult } from "../model/result.js";
import { eachVersion, mapVersions, VERSIONS, type Versions } from "../model/sides.js";
import { type Stretch, splitAtDisputes } from "./lca.js";
import { readMergedBases } from "./merged-bases.js";
import { settleLines, TextMerger, type TextRequest } from "./merger.js";

/** The text engine: git's line merge, then words within the regions that both sides changed. */
export function mergeTextVersions(versions: Versions<string>, request: TextRequest = {}): MergeResult {
  const { bases, ...ordinary } = request;
  if (bases && versions.local !== versions.remote) {
    const base = undisputedBase(versions, bases);
    if (base === undefined) return mergeDisputed(versions, bases, request);
    return mergeTextVersions({ ...versions, base }, ordinary);
  }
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
  merger.clash(sides, splitLines(before).length, reason);
  merger.draft.text(after);
  return merger.draft.finish(request.markers, wrap);
}

/** Settles one marked conflict. By `words`, the changes within it that do not overlap survive whichever side is chosen. */
export function settleText(versions: Versions<string>, choice: Choice, depth: "lines" | "words"): string {
  if (depth === "lines" || typeof choice !== "string") return settleLines(versions, choice);
  return mergeTextVersions(versions, choice === "both" ? {} : { overlap: "conflict", choose: () => choice }).merged;
}

function stretchesOf({ texts, unwrap }: Unwrapped, bases: readonly string[]): Stretch[] {
  const tips = { local: splitLines(texts.local), remote: splitLines(texts.remote) };
  const lines = bases.map((base) => splitLines(unwrap(base)));
  return splitAtDisputes(lines, readMergedBases(texts.base), tips);
}

/** The base from which a criss-cross is an ordinary three-way merge. There is none if the tips have a dispute. */
export function undisputedBase(versions: Versions<string>, bases: readonly string[]): string | undefined {
  const envelope = unwrapVersions(versions);
  const stretches = stretchesOf(envelope, bases);
  if (stretches.some((stretch) => stretch.disputed)) return undefined;
  if (readMergedBases(envelope.texts.base).unsettled.size === 0) return versions.base;
  const { wrap } = unwrapVersions(eachVersion(() => versions.base));
  return wrap(
    stretches
      .map((stretch) => stretch.lines.base.join(""))
      .join("")
      .replaceAll("\r\n", "\n"),
  );
}

function mergeDisputed(versions: Versions<string>, bases: readonly string[], request: TextRequest): MergeResult {
  const envelope = unwrapVersions(versions);
  const merger = new TextMerger(request);
  let baseLine = 0;
  for (const { lines, disputed } of stretchesOf(envelope, bases)) {
    const stretch = mapVersions(lines, (each) => each.join(""));
    if (disputed) merger.clash(stretch, baseLine, "disputed");
    else merger.add(new LineComparison(stretch), baseLine);
    baseLine += lines.base.length;
  }
  return { ...merger.draft.finish(request.markers, envelope.wrap), method: "words" };
}
