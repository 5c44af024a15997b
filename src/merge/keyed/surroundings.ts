import { isBlank } from "../lines.js";
import { type Chunk, type Conflict, conflictType } from "../result.js";
import { decideSpelling, eachVersion, mapVersions, VERSIONS, type Version, type Versions } from "../sides.js";
import type { Row } from "./align.js";
import { commentBeside, layoutOf, mergeTrivia, placeComment } from "./comments.js";
import type { Frame } from "./frame.js";
import type { Ledger } from "./ledger.js";
import type { Node } from "./model.js";
import type { CopiedEntry, PlannedCollection, PlannedEntry, PlannedText } from "./plan.js";

/** One entry in the course of being merged. */
export interface Slot {
  frame: Frame;
  row: Row;
  path: string;
  values: Versions<Node | undefined>;
  copies: Versions<CopiedEntry | undefined>;
}

/** Merges what surrounds a value. `model` is a version whose value has the same shape as the merged one. */
export function around(
  ledger: Ledger,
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
  const layout = (version: Version): string => layoutOf(copies[version] as CopiedEntry, values[version] as Node);
  if (VERSIONS.every((version) => !copies[version] || layout(version) === layout(model))) {
    [gap, tail] = [settleTrivia(ledger, part("gap"), path), settleTrivia(ledger, part("tail"), path)];
  } else {
    // A comment follows a short value but precedes a block, so it is merged apart from its place.
    const comment = settleTrivia(
      ledger,
      mapVersions(copies, (copy) => (copy ? commentBeside(copy) : "")),
      path,
    );
    const placed = eachVersion((version) =>
      placeComment(like, typeof comment === "string" ? comment : comment[version], values[model] as Node),
    );
    const chunk = (name: "gap" | "tail"): Chunk =>
      typeof comment === "string" ? placed.local[name] : mapVersions(placed, (each) => each[name]);
    [gap, tail] = [chunk("gap"), chunk("tail")];
  }

  const lead = part("lead");
  const firsts = mapVersions(copies, (copy, version) => `${copy?.wasFirst}${lead[version]}`);
  const leader = copies[decideSpelling(firsts)] as CopiedEntry;
  const comma = part("comma");
  for (const version of VERSIONS) comma[version] ||= comma.base || comma.local || comma.remote;
  return {
    key: like.key,
    lead: isBlank(lead.base + lead.local + lead.remote) ? leader.lead : settleTrivia(ledger, lead, path),
    wasFirst: leader.wasFirst,
    head: settleTrivia(ledger, part("head"), path),
    gap,
    value,
    comma: settleTrivia(ledger, comma, path),
    tail,
  };
}

/** Merges comments or layout, and if they clash makes that a conflict. */
export function settleTrivia(ledger: Ledger, versions: Versions<string>, path: string): Chunk {
  const merged = mergeTrivia(versions);
  if (merged !== undefined) return merged;
  const shown = mapVersions(versions, (text) => text.trim());
  const conflict: Conflict = { path, type: conflictType(mapVersions(shown, Boolean)), reason: "comment" };
  for (const version of VERSIONS) if (shown[version]) conflict[version] = shown[version];
  const choice = ledger.ask(conflict);
  if (choice === undefined || choice === "both" || typeof choice === "object") {
    ledger.leaveOpen(conflict, true);
    return versions;
  }
  ledger.settle(conflict, choice);
  return versions[choice];
}
