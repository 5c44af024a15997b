import type { OverlapCount } from "../limits.js";
import { isBlank } from "../lines.js";
import type { ArrayPolicy } from "../options.js";
import type { Choice, ConflictReason } from "../result.js";
import {
  decide,
  decideSpelling,
  eachVersion,
  mapVersions,
  otherSide,
  SIDES,
  type Side,
  VERSIONS,
  type Version,
  type Versions,
} from "../sides.js";
import { type Collections, entriesAt, pathOf, type Row, rowsIn, valuesOf } from "./align.js";
import { layoutOf, mergeTrivia, newRemarks } from "./comments.js";
import { isMultiLineString, sameData } from "./data.js";
import type { Forced } from "./forced.js";
import { copyEntry, copyNewEntry, edgesOf, type Frame, frameOf, isUnmoved } from "./frame.js";
import { shareLeads } from "./leads.js";
import { type Ledger, valueConflict } from "./ledger.js";
import { withManualValue } from "./manual.js";
import { type Entry, entryText, type Node, ROOT_PATH } from "./model.js";
import { countOverlaps, placesOf, tracesOf } from "./order.js";
import type { Clash, Place } from "./order-elements.js";
import { planInPassages } from "./passages.js";
import type { CopiedEntry, Item, PlannedCollection, PlannedEntry } from "./plan.js";
import { mergeStringLines } from "./strings.js";
import { around, type Slot, settleTrivia } from "./surroundings.js";

/** Decides every entry of three versions of a file. */
export class Planner {
  private readonly ledger: Ledger;
  private readonly arrays: ArrayPolicy;
  private readonly forced: Forced;
  private readonly overlaps: OverlapCount | undefined;

  constructor(ledger: Ledger, arrays: ArrayPolicy, forced: Forced, overlaps?: OverlapCount) {
    this.ledger = ledger;
    this.arrays = arrays;
    this.forced = forced;
    this.overlaps = overlaps;
  }

  file(streams: Versions<Node>): PlannedCollection {
    return this.collection(frameOf(streams) as Frame, ROOT_PATH) as PlannedCollection;
  }

  /** Gives a choice instead where that is a typed value for a whole array. */
  private collection(frame: Frame, path: string, keepBoth = false): PlannedCollection | { text: string } {
    const { nodes } = frame;
    let places = placesOf(nodes, keepBoth ? "all" : this.arrays === "union" ? "insertions" : "none");
    const traces = tracesOf(nodes);
    this.overlaps?.add(countOverlaps(nodes, traces, places));

    // All that clashes in one array is one conflict, so that it has one path and takes one choice.
    let choice: Choice | undefined;
    if (places.some((place) => "clash" in place)) {
      const conflict = valueConflict(path, { base: undefined, ...nodes });
      choice = this.ledger.ask(conflict);
      if (typeof choice === "object" && frame.shape === "stream") choice = undefined;
      if (choice) this.ledger.settle(conflict, choice);
      else this.ledger.leaveOpen(conflict);
      if (typeof choice === "object") return choice;
      if (choice === "both") places = placesOf(nodes, "all");
    }

    const taken = choice as Version | undefined;
    const plan = (place: Place): Item[] => {
      if ("clash" in place) return clashItems(frame, place.clash, taken);
      return rowsIn(place).flatMap((row) => this.entry(frame, row, path));
    };
    const planned = this.forced.size === 0 ? planInPassages(frame, traces, places, plan) : places.map(plan);
    const { open, close } = edgesOf(frame);
    const tags = mapVersions({ base: nodes.local, ...nodes }, (node) => node?.tag ?? "");
    return {
      kind: nodes.local.kind,
      shape: frame.shape,
      tag: tags[decideSpelling(tags)],
      column: frame.column,
      style: frame.style,
      open: settleTrivia(this.ledger, open, path),
      items: shareLeads(frame, traces, places, planned).flat(),
      close: settleTrivia(this.ledger, close, path),
    };
  }

  private entry(frame: Frame, row: Row, parentPath: string): Item[] {
    const entries = entriesAt(frame.nodes, row);
    const { base, local, remote } = entries;
    if (!local && !remote) return [];
    const forced = this.forced.get((local ?? remote) as Entry);
    if (!forced && !base && !(local && remote))
      return [local ? copyNewEntry(frame, "local", row.local) : copyNewEntry(frame, "remote", row.remote)];
    if (!forced && base && local && remote && isUnmoved(frame)) {
      const side = decide({ base: entryText(base), local: entryText(local), remote: entryText(remote) });
      if (side) return [copyEntry(frame, side, row[side])];
    }

    const kept = (local ?? remote) as Entry;
    if (!forced && base && !(local && remote) && entryText(base) === entryText(kept)) return [];

    const copies = eachVersion((version) => (row[version] < 0 ? undefined : copyEntry(frame, version, row[version])));
    const slot: Slot = { frame, row, path: pathOf(parentPath, frame.nodes, row), values: valuesOf(entries), copies };
    if (forced && forced !== "inside") return this.conflict(slot, forced);
    if (local && remote) return this.keptByBoth(slot, forced === "inside");
    if (!base || !sameData(base.value, kept.value)) return this.conflict(slot);
    const remarks = newRemarks(base, kept);
    if (remarks.length === 0) return [];
    return this.conflict(
      slot,
      "comment",
      remarks.every((line) => base.value.source.text.includes(line.trim())),
    );
  }

  private keptByBoth(slot: Slot, mustDescend: boolean): Item[] {
    const { values, frame } = slot;
    const { base, local, remote } = values as Collections;
    const isCollection = local.kind === remote.kind && local.kind !== "scalar";
    const tagsAgree = decide({ base: base?.tag, local: local.tag, remote: remote.tag }) !== undefined;
    if (isCollection && tagsAgree) {
      const isEmptyBase = frame.shape === "stream" && (!base || base.start === base.end);
      const descends =
        base?.kind === local.kind
          ? local.kind === "object" || this.arrays !== "atomic" || mustDescend || decide(values, sameData) !== undefined
          : (isEmptyBase && local.kind === "object") || sameData(local, remote);
      const merged = descends ? this.descend(slot) : undefined;
      if (merged) return [merged];
    }

    const side = mustDescend ? undefined : decide(values, sameData);
    if (side) return this.takeValue(slot, side);
    const sources = mapVersions(slot.copies, (copy) => copy?.value.text ?? "");
    if (
      !mustDescend &&
      this.arrays !== "atomic" &&
      tagsAgree &&
      VERSIONS.every((version) => isMultiLineString(values[version]))
    ) {
      const text = mergeStringLines(local.source.format, sources, this.arrays === "union");
      if (text !== undefined) return [around(this.ledger, slot, { text, data: "scalar" }, "local")];
    }
    return this.conflict(slot);
  }

  /** Merges two collections entry by entry. Gives undefined if their layouts do not allow it. */
  private descend(slot: Slot, keepBoth = false): PlannedEntry | undefined {
    const { base, local, remote } = slot.values as Collections;
    const frame = frameOf({ base: base?.kind === local.kind ? base : undefined, local, remote }, slot.frame);
    if (!frame) return undefined;
    const value = this.collection(frame, slot.path, keepBoth);
    if (!("items" in value))
      return withManualValue(slot.copies.local as CopiedEntry, value.text, slot.frame.shape === "inline");
    const layouts = mapVersions(slot.copies, (copy, version) =>
      copy ? layoutOf(copy, slot.values[version] as Node) : "",
    );
    const model = [decideSpelling(layouts), ...SIDES, "base" as const].find(
      (version) => slot.values[version]?.shape === frame.shape,
    );
    return around(this.ledger, slot, value, model ?? "local");
  }

  /** One side's value stands. Where the data is the same, the side that respelled it has the say. */
  private takeValue(slot: Slot, changer: Side): Item[] {
    const { values, copies } = slot;
    const sources = mapVersions(copies, (copy) => copy?.value.text ?? "");
    const side = sameData(values.local, values.remote) ? decideSpelling(sources) : changer;
    const other = otherSide(side);
    const entries = entriesAt(slot.frame.nodes, slot.row);
    const loser = entries[other] as Entry;
    const dropsComments = loser.value.kind !== "scalar" || loser.value.shape === "lines";
    if (dropsComments) {
      const inside = (entry: Entry): Entry => ({ ...entry, start: entry.value.start, end: entry.value.end });
      const known =
        sameData(values.local, values.remote) && !sameData(values.base, loser.value) ? entries[side] : entries.base;
      if (known && newRemarks(inside(known), inside(loser)).length > 0) return this.conflict(slot, "comment");
    }
    return [around(this.ledger, slot, (copies[side] as CopiedEntry).value, side)];
  }

  private conflict(slot: Slot, reason?: ConflictReason, mayBeDrift = false): Item[] {
    const conflict = valueConflict(slot.path, slot.values, reason);
    const choice = this.ledger.ask(conflict);
    const options = mapVersions(slot.copies, (copy) => (copy ? [copy] : []));
    // Comments above the entry that merge are no part of the conflict.
    const lead =
      slot.copies.local && slot.copies.remote && mergeTrivia(mapVersions(slot.copies, (copy) => copy?.lead ?? ""));
    for (const copy of Object.values(options).flat())
      if (lead !== undefined && !isBlank(lead + copy.lead)) copy.lead = lead;

    const [first] = [...options.local, ...options.remote];
    let items: Item[] | undefined;
    if (typeof choice === "object") items = [withManualValue(first, choice.text, slot.frame.shape === "inline")];
    else if (choice === "both") items = this.both(slot, first);
    else if (choice) items = this.chosen(slot, choice, options[choice], reason);
    if (choice && items) this.ledger.settle(conflict, choice);
    else this.ledger.leaveOpen(conflict, mayBeDrift);
    return items ?? [{ options }];
  }

  /** The chosen value, with the other side's comment beside it if that merges. */
  private chosen(slot: Slot, version: Version, copies: CopiedEntry[], reason?: ConflictReason): Item[] {
    const [copy] = copies;
    const areInline = VERSIONS.every((each) => slot.values[each]?.shape === "inline");
    const tail = areInline && !reason ? mergeTrivia(mapVersions(slot.copies, (each) => each?.tail ?? "")) : undefined;
    return tail === undefined || !slot.copies[version] ? copies : [{ ...copy, tail }];
  }

  private both(slot: Slot, first: CopiedEntry): Item[] | undefined {
    const { local, remote } = slot.values;
    if (!local || !remote) return [first];
    if (local.kind !== remote.kind || local.kind === "scalar" || local.tag !== remote.tag) return undefined;
    const merged = this.ledger.keepBoth(() => this.descend(slot, true));
    return merged && [merged];
  }
}

function clashItems(frame: Frame, clash: Clash, choice: Version | undefined): Item[] {
  const options = mapVersions(clash, (indexes, version) => indexes.map((index) => copyNewEntry(frame, version, index)));
  return choice ? options[choice] : [{ options }];
}
