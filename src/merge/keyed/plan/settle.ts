// What becomes of a conflict: a rule settles it, a choice does, or it stays open.

import { isBlank } from "../../diff/lines.js";
import type { Choice, Conflict } from "../../model/result.js";
import { mapVersions, VERSIONS, type Versions } from "../../model/sides.js";
import { type Cause, hasClash, type Place } from "../match/entries.js";
import { textOf } from "../tree/node.js";
import { scalarOf } from "../tree/values.js";
import { withMergedParts } from "./around-value.js";
import { mergeComments } from "./comments.js";
import { type ConflictLog, collectionConflict, valueConflict } from "./conflicts.js";
import { planGenerated } from "./generated.js";
import type { Layout } from "./layout.js";
import type { CopiedEntry, Item, PlannedEntry } from "./plan.js";
import { type Planning, type Slot, withTypedValue } from "./slot.js";

export interface Dispute {
  /** Why it is a conflict, where it is not simply that the values differ. */
  cause?: Cause;
  /** It may only come from a comment being counted to another entry in one version. */
  mayBeDrift?: boolean;
}

/** Plans an entry in conflict. `join` merges its two collections, keeping both sides' entries. */
export function settleEntry(
  planning: Planning,
  slot: Slot,
  { cause, mayBeDrift }: Dispute,
  join: () => PlannedEntry | undefined,
): Item[] {
  const { log } = planning;
  const conflict = valueConflict(slot.path, slot.values, cause);
  const byRule = cause ? undefined : settleByRule(planning, slot, conflict);
  if (byRule) return byRule;

  const options = optionsAt(slot, cause);
  const chosen = (choice: Choice): Item[] | undefined => {
    if (typeof choice === "object") return [withTypedValue(slot, choice.text)];
    if (choice !== "both") return options[choice];
    const { local, remote } = slot.values;
    if (isExclusive(cause)) return undefined;
    if (!local || !remote) return [...options.local, ...options.remote];
    const joined = local.kind === remote.kind && local.tag === remote.tag ? log.keepBoth(join) : undefined;
    return joined && [joined];
  };
  const choice = log.ask(conflict);
  const items = choice && chosen(choice);
  if (choice && items) log.settle(conflict, choice);
  else log.leaveOpen(conflict, mayBeDrift);
  return items ?? [{ options }];
}

/**
 * All that clashes in one collection is one conflict, so that it has one path and takes one choice.
 * `join` gives the places if both sides' entries are kept.
 */
export function settleClashes(
  log: ConflictLog,
  { layout, path, places }: { layout: Layout; path: string; places: Place[] },
  join: () => Place[],
): { places: Place[]; choice?: Exclude<Choice, "both"> } {
  if (!hasClash(places)) return { places };
  const conflict = collectionConflict(path, layout.nodes, places);
  const choice = log.ask(conflict);
  const joined = choice === "both" ? join() : undefined;
  // Several documents are no value that could be typed.
  const isImpossible = joined ? hasClash(joined) : typeof choice === "object" && layout.shape === "stream";
  if (!choice || isImpossible) {
    log.leaveOpen(conflict);
    return { places };
  }
  log.settle(conflict, choice);
  return { places: joined ?? places, choice: choice === "both" ? undefined : choice };
}

/** Settles two rival values by the rule for their place, if it has a say. */
function settleByRule({ log, files }: Planning, slot: Slot, conflict: Conflict): Item[] | undefined {
  const { base, local, remote } = slot.values;
  const { newer, generated } = slot.scope.rule;
  if (!local || !remote) return undefined;
  if (generated) return planGenerated(log, slot, "same");
  const verdict = newer?.(
    { base: conflict.base, local: conflict.local, remote: conflict.remote },
    { base: base && textOf(base), local: textOf(local), remote: textOf(remote) },
    files,
  );
  if (verdict === undefined) return undefined;
  if (typeof verdict === "object" && "reason" in verdict) {
    conflict.reason = verdict.reason;
    return undefined;
  }
  log.settleByRule(conflict, verdict, "newer");
  if (typeof verdict === "string")
    return [withMergedParts(log, slot, (slot.copies[verdict] as CopiedEntry).value, verdict)];
  const old = local.kind === "scalar" ? scalarOf(local).text : "";
  const keepsQuotes = old !== "" && textOf(local).includes(old);
  const source = keepsQuotes ? textOf(local).replace(old, () => verdict.value) : JSON.stringify(verdict.value);
  const typed = withTypedValue(slot, source);
  return [local.shape === "inline" ? withMergedParts(log, slot, typed.value, "local") : typed];
}

/** Each version's entry at a conflict. What merges around and inside its value is no part of the conflict. */
function optionsAt({ copies, values, layout, mergedTexts }: Slot, cause: Cause | undefined): Versions<CopiedEntry[]> {
  const part = (name: "lead" | "head" | "tail"): Versions<string> => mapVersions(copies, (copy) => copy?.[name] ?? "");
  const isInBoth = copies.local && copies.remote;
  const lead = isInBoth && mergeComments(part("lead"));
  const head = isInBoth && layout.format.generated?.merge(part("head"));
  const areInline = VERSIONS.every((version) => values[version]?.shape === "inline");
  const tail = areInline && !cause ? mergeComments(part("tail")) : undefined;
  return mapVersions(copies, (copy, version) => {
    if (!copy) return [];
    return [
      {
        ...copy,
        lead: lead === undefined || isBlank(lead + copy.lead) ? copy.lead : lead,
        head: head ?? copy.head,
        value: mergedTexts ? { text: mergedTexts[version], data: "scalar" } : copy.value,
        tail: tail ?? copy.tail,
      },
    ];
  });
}

/** Whether it is keeping both sides' entries that is wrong. */
function isExclusive(cause: Cause | undefined): boolean {
  return cause?.reason === "together" || cause?.reason === "name" || cause?.reason === "version";
}
