import { isBlank } from "../../diff/lines.js";
import { type Chunk, type Conflict, chunkIn, conflictType } from "../../model/result.js";
import { decideSpelling, eachVersion, mapVersions, VERSIONS, type Version, type Versions } from "../../model/sides.js";
import type { Node } from "../tree/node.js";
import { mergeComments } from "./comments.js";
import type { ConflictLog } from "./conflicts.js";
import { restyled } from "./layout.js";
import type { CopiedEntry, PlannedCollection, PlannedEntry, PlannedText } from "./plan.js";
import type { Slot } from "./slot.js";

/** Merges what surrounds a value. `model` is a version whose value has the same shape as the merged one. */
export function withMergedParts(
  log: ConflictLog,
  slot: Slot,
  value: PlannedText | PlannedCollection,
  model: Version,
): PlannedEntry {
  const { copies, values, path } = slot;
  const like = copies[model] as CopiedEntry;
  const part = (name: "lead" | "head" | "gap" | "comma" | "tail"): Versions<string> =>
    mapVersions(copies, (copy) => copy?.[name] ?? "");
  let gap: Chunk;
  let tail: Chunk;
  const placement = (version: Version): string =>
    valuePlacement(copies[version] as CopiedEntry, values[version] as Node);
  if (VERSIONS.every((version) => !copies[version] || placement(version) === placement(model))) {
    [gap, tail] = [settleComments(log, part("gap"), path), settleComments(log, part("tail"), path)];
  } else {
    // A comment follows a short value but precedes a block, so it is merged apart from its place.
    const comment = settleComments(
      log,
      mapVersions(copies, (copy) => (copy ? commentBeside(copy) : "")),
      path,
    );
    const placed = eachVersion((version) => placeComment(like, chunkIn(comment, version), values[model] as Node));
    const chunk = (name: "gap" | "tail"): Chunk =>
      typeof comment === "string" ? placed.local[name] : mapVersions(placed, (each) => each[name]);
    [gap, tail] = [chunk("gap"), chunk("tail")];
  }

  const lead = part("lead");
  const firsts = mapVersions(copies, (copy, version) => `${copy?.wasFirst}${lead[version]}`);
  const chosen = copies[decideSpelling(firsts)] as CopiedEntry;
  // A lead that changed because the entry became the first, or ceased to be, says nothing about the style.
  const leader = copies.base && copies.base.wasFirst !== chosen.wasFirst ? restyled(slot.layout, chosen) : chosen;
  const comma = part("comma");
  for (const version of VERSIONS) comma[version] ||= comma.base || comma.local || comma.remote;
  return {
    key: like.key,
    origin: like.origin,
    lead: isBlank(lead.base + lead.local + lead.remote) ? leader.lead : settleComments(log, lead, path),
    wasFirst: leader.wasFirst,
    head: slot.layout.format.generated?.merge(part("head")) ?? settleComments(log, part("head"), path),
    gap,
    value,
    comma: settleComments(log, comma, path),
    tail,
  };
}

/** Merges comments or layout, and if they clash makes that a conflict. */
export function settleComments(log: ConflictLog, versions: Versions<string>, path: string): Chunk {
  const merged = mergeComments(versions);
  if (merged !== undefined) return merged;
  const shown = mapVersions(versions, (text) => text.trim());
  const conflict: Conflict = { path, type: conflictType(mapVersions(shown, Boolean)), reason: "comment" };
  for (const version of VERSIONS) if (shown[version]) conflict[version] = shown[version];
  const choice = log.ask(conflict);
  if (choice === undefined || choice === "both" || typeof choice === "object") {
    log.leaveOpen(conflict, true);
    return versions;
  }
  log.settle(conflict, choice);
  return versions[choice];
}

/** Entries with the same placement have their gap and tail in the same places. */
export function valuePlacement(entry: CopiedEntry, value: Node): string {
  if (value.shape === "block") return entry.gap.includes("\n") ? "block" : "compact block";
  return value.start === value.end ? "empty" : value.shape;
}

function commentBeside({ gap, tail }: CopiedEntry): string {
  return `${gap}${tail}`.trim();
}

/** The gap and tail of `entry`, with `comment` in place of the comment that they hold. */
function placeComment(entry: CopiedEntry, comment: string, value: Node): Pick<CopiedEntry, "gap" | "tail"> {
  const { gap, tail } = entry;
  if (comment === commentBeside(entry)) return { gap, tail };
  const spaced = comment && ` ${comment}`;
  if (value.shape === "inline")
    return { gap: isBlank(gap) ? gap : " ", tail: spaced + (tail.endsWith("\n") ? "\n" : "") };
  if (value.shape === "block") return { gap: `${spaced}\n`, tail: "" };
  const column = value.start - value.source.text.lastIndexOf("\n", value.start) - 1;
  return { gap: comment ? `${spaced}\n${" ".repeat(column)}` : " ", tail: "" };
}
