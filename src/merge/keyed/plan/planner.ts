import { isBlank } from "../../lines.js";
import type { ArrayPolicy } from "../../options.js";
import type { Choice, Conflict } from "../../result.js";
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
} from "../../sides.js";
import { checkedPlaces } from "../check/places.js";
import { rivalReplacements } from "../check/replaced-keys.js";
import type { Format } from "../format.js";
import {
  type Cause,
  type Clash,
  type Collections,
  collectionsOf,
  entriesAt,
  hasClash,
  isRow,
  keyOf,
  type Place,
  pathOf,
  type Row,
  rowsIn,
  scopeOf,
  valuesOf,
} from "../match/entries.js";
import { placesOf, tracesOf } from "../match/order.js";
import type { RuleScope } from "../rules.js";
import { type Entry, entryText, isKeyed, type Node, textOf } from "../tree/node.js";
import { ROOT_PATH } from "../tree/paths.js";
import { isMultiLineString, sameData, scalarOf, toValue } from "../tree/values.js";
import { type Location, type Slot, settleComments, valuePlacement, withMergedParts } from "./around-value.js";
import { mergeComments, newRemarks } from "./comments.js";
import { type ConflictLog, collectionConflict, type RequiredConflicts, valueConflict } from "./conflicts.js";
import { planInRanges } from "./copied-ranges.js";
import { type Maker, planGenerated, sameButGenerated } from "./generated.js";
import { planInPlace } from "./in-place.js";
import { copyEntry, copyNewEntry, edgesOf, isUnmoved, type Layout, layoutOf } from "./layout.js";
import type { CopiedEntry, Item, PlannedCollection, PlannedEntry } from "./plan.js";
import { shareComments } from "./shared-comments.js";
import { mergeStringLines } from "./strings.js";

const COMMENT: Cause = { reason: "comment" };
const STALE: Cause = { reason: "together", hint: "neither side ran the merged source: take one, and run it again" };

export interface Planning {
  format: Format;
  streams: Versions<Node>;
  log: ConflictLog;
  arrays: ArrayPolicy;
  required: RequiredConflicts;
}

/** Decides every entry of three versions of a file. */
export class Planner {
  private readonly format: Format;
  private readonly log: ConflictLog;
  private readonly arrays: ArrayPolicy;
  private readonly required: RequiredConflicts;

  private readonly streams: Versions<Node>;
  private data: Versions<unknown> | undefined;

  constructor({ format, streams, log, arrays, required }: Planning) {
    this.streams = streams;
    this.format = format;
    this.log = log;
    this.arrays = arrays;
    this.required = required;
  }

  file(scope: RuleScope): PlannedCollection {
    return this.collection(layoutOf(this.format, this.streams) as Layout, {
      path: ROOT_PATH,
      scope,
    }) as PlannedCollection;
  }

  /** Gives a choice instead where that is a typed value for a whole array. */
  private collection(layout: Layout, at: Location, keepBoth = false): PlannedCollection | { text: string } {
    const { nodes } = layout;
    const { path, scope } = at;
    const keeps = keepBoth ? "all" : this.arraysIn(scope) === "union" ? "insertions" : "none";
    const traces = tracesOf(nodes);
    let places = checkedPlaces(nodes, traces, placesOf(nodes, keeps, scope.rule.sorted, traces), scope);
    const { identity, independent } = scope.rule;
    const replaced = isKeyed(nodes.local) && !identity && !independent ? rivalReplacements(nodes, traces) : [];
    for (const { entries, cause } of replaced) for (const entry of entries) this.required.set(entry, cause);

    // All that clashes in one collection is one conflict, so that it has one path and takes one choice.
    let choice: Choice | undefined;
    if (hasClash(places)) {
      const conflict = collectionConflict(path, nodes, places);
      choice = this.log.ask(conflict);
      if (choice === "both") {
        const joined = checkedPlaces(nodes, traces, placesOf(nodes, "all"), scope);
        if (hasClash(joined)) choice = undefined;
        else places = joined;
      }
      if (typeof choice === "object" && layout.shape === "stream") choice = undefined;
      if (choice) this.log.settle(conflict, choice);
      else this.log.leaveOpen(conflict);
      if (typeof choice === "object") return choice;
    }

    const taken = choice as Version | undefined;
    const made = this.madeEntries(layout, places, at);
    const plan = (place: Place): Item[] => {
      if ("clash" in place) return clashItems(layout, place.clash, taken);
      return rowsIn(place).flatMap((row) => made?.get(row) ?? this.entry(layout, row, at));
    };
    const planned = this.required.size === 0 && !made ? planInRanges(layout, traces, places, plan) : places.map(plan);
    const { open, close } = edgesOf(layout);
    const tags = mapVersions({ base: nodes.local, ...nodes }, (node) => node?.tag ?? "");
    return {
      nodes,
      kind: nodes.local.kind,
      shape: layout.shape,
      tag: tags[decideSpelling(tags)],
      column: layout.column,
      style: layout.style,
      open: settleComments(this.log, open, path),
      items: shareComments(layout, traces, places, planned).flat(),
      close: settleComments(this.log, close, path),
    };
  }

  /** Plans the key of an object that others are made from, and those others, which go with it. */
  private madeEntries(layout: Layout, places: readonly Place[], at: Location): Map<Row, Item[]> | undefined {
    const { made } = at.scope.rule;
    if (!made) return undefined;
    const { nodes } = layout;
    const rows = places.filter(isRow).filter((row) => SIDES.every((side) => row[side] >= 0));
    const source = rows.find((row) => keyOf(nodes, row) === made.from);
    if (!source) return undefined;
    const { conflicts, settled } = this.log;
    const [openBefore, settledBefore] = [conflicts.length, settled.length];
    const planned = new Map([[source, this.entry(layout, source, at)]]);
    const values = valuesOf(entriesAt(nodes, source));
    let maker: Maker = sameData(values.local, values.remote) ? "same" : (decide(values, sameData) ?? "mix");
    if (conflicts.length > openBefore) maker = "open";
    else if (settled.length > settledBefore)
      maker = VERSIONS.find((version) => version === settled[settledBefore].resolution) ?? "same";

    for (const row of rows.filter((each) => made.keys.includes(keyOf(nodes, each)))) {
      const slot = slotOf(layout, row, at);
      if (sameData(slot.values.local, slot.values.remote)) continue;
      planned.set(row, planGenerated(this.log, slot, maker) ?? this.conflict(slot, STALE));
    }
    return planned;
  }

  private entry(layout: Layout, row: Row, parent: Location): Item[] {
    const mayCopy = VERSIONS.every((version) => row[version] >= 0) && isUnmoved(layout);
    const side = mayCopy && decide(eachVersion((version) => layout.nodes[version]?.entries.text(row[version])));
    if (side && this.required.size === 0) return [copyEntry(layout, side, row[side])];

    const entries = entriesAt(layout.nodes, row);
    const { base, local, remote } = entries;
    if (!local && !remote) return [];
    const required = this.required.get((local ?? remote) as Entry);
    if (!required && side) return [copyEntry(layout, side, row[side])];
    if (!required && !base && !(local && remote))
      return [local ? copyNewEntry(layout, "local", row.local) : copyNewEntry(layout, "remote", row.remote)];

    const kept = (local ?? remote) as Entry;
    if (!required && base && !(local && remote) && entryText(base) === entryText(kept)) return [];

    const slot = slotOf(layout, row, parent);
    const { title } = slot.scope.rule;
    const plan = (): Item[] => this.contested(slot, required);
    return title ? this.log.within(() => title(toValue(kept.value)), plan) : plan();
  }

  private contested(slot: Slot, required: Cause | "inside" | undefined): Item[] {
    const { base, local, remote } = entriesAt(slot.layout.nodes, slot.row);
    const kept = (local ?? remote) as Entry;
    if (required && required !== "inside") return this.conflict(slot, required);
    if (local && remote) return this.keptByBoth(slot, required === "inside");
    const rest = base && isHeading(base.value) && isHeading(kept.value) ? this.descend(slot) : undefined;
    if (rest) return [rest];
    if (!base || !sameButGenerated(base.value, kept.value, slot.scope)) return this.conflict(slot);
    if (!sameData(base.value, kept.value)) return [];
    const remarks = newRemarks(base, kept).filter((line) => !this.format.generated?.line.test(line));
    if (remarks.length === 0) return [];
    return this.conflict(
      slot,
      COMMENT,
      remarks.every((line) => base.value.source.text.includes(line.trim())),
    );
  }

  private keptByBoth(slot: Slot, mustDescend: boolean): Item[] {
    const { values, layout } = slot;
    const { base, local, remote } = values as Collections;
    const { rule } = slot.scope;
    const arrays = rule.whole ? "atomic" : this.arraysIn(slot.scope);
    const isCollection = local.kind === remote.kind && local.kind !== "scalar";
    const tags = { base: base?.tag, local: local.tag, remote: remote.tag };
    const tagsAgree = this.format.hasTellingTags
      ? local.tag === remote.tag && (!base || base.tag === local.tag)
      : decide(tags) !== undefined;
    if (isCollection && tagsAgree) {
      const isSet = local.kind === "array" && rule.identity !== undefined;
      const isEmptyBase = layout.shape === "stream" && (!base || base.start === base.end);
      const addedJoin = isSet || local.isImplied || remote.isImplied || (rule.mergesAdded && local.kind === "object");
      const descends =
        base?.kind === local.kind
          ? local.kind === "object" ||
            isSet ||
            arrays !== "atomic" ||
            mustDescend ||
            decide(values, sameData) !== undefined
          : (isEmptyBase && local.kind === "object") || (!base && addedJoin) || sameData(local, remote);
      const merged = descends ? this.descend(slot) : undefined;
      if (merged) return [merged];
    }

    const side = mustDescend ? undefined : decide(values, sameData);
    if (side) return this.takeValue(slot, side);
    const sources = mapVersions(slot.copies, (copy) => copy?.value.text ?? "");
    if (
      !mustDescend &&
      arrays !== "atomic" &&
      tagsAgree &&
      VERSIONS.every((version) => isMultiLineString(values[version]))
    ) {
      const text = mergeStringLines(this.format, sources, arrays === "union");
      if (typeof text === "string") return [withMergedParts(this.log, slot, { text, data: "scalar" }, "local")];
      if (text) return this.conflict({ ...slot, mergedTexts: text });
    }
    return this.conflict(slot);
  }

  /** Merges two collections entry by entry. Gives undefined if a rule or their layouts do not allow it. */
  private descend(slot: Slot, keepBoth = false): PlannedEntry | undefined {
    const nodes = slot.scope.rule.whole ? undefined : collectionsOf(slot.values, slot.scope);
    const inPlace = nodes && this.required.size === 0 && isUnmoved(slot.layout) && planInPlace(nodes);
    if (inPlace) return withMergedParts(this.log, slot, inPlace, "local");
    const layout = nodes && layoutOf(this.format, nodes, slot.layout);
    if (!layout) return undefined;
    const value = this.collection(layout, slot, keepBoth);
    if (!("items" in value)) return this.typed(slot, value.text);
    const { local, remote } = slot.copies;
    if (!local || !remote) return { ...((local ?? remote) as CopiedEntry), value };
    const placements = mapVersions(slot.copies, (copy, version) =>
      copy ? valuePlacement(copy, slot.values[version] as Node) : "",
    );
    const model = [decideSpelling(placements), ...SIDES, "base" as const].find(
      (version) => slot.values[version]?.shape === layout.shape,
    );
    return withMergedParts(this.log, slot, value, model ?? "local");
  }

  /** One side's value stands. Where the data is the same, the side that respelled it has the say. */
  private takeValue(slot: Slot, changer: Side): Item[] {
    const { values, copies } = slot;
    const sources = mapVersions(copies, (copy) => copy?.value.text ?? "");
    const side = sameData(values.local, values.remote) ? decideSpelling(sources) : changer;
    const other = otherSide(side);
    const entries = entriesAt(slot.layout.nodes, slot.row);
    const loser = entries[other] as Entry;
    const dropsComments = loser.value.kind !== "scalar" || loser.value.shape === "lines";
    if (dropsComments) {
      const inside = (entry: Entry): Entry => ({ ...entry, start: entry.value.start, end: entry.value.end });
      const known =
        sameData(values.local, values.remote) && !sameData(values.base, loser.value) ? entries[side] : entries.base;
      if (known && newRemarks(inside(known), inside(loser)).length > 0) return this.conflict(slot, COMMENT);
    }
    return [withMergedParts(this.log, slot, (copies[side] as CopiedEntry).value, side)];
  }

  private conflict(slot: Slot, cause?: Cause, mayBeDrift = false): Item[] {
    const conflict = valueConflict(slot.path, slot.values, cause);
    const newer = cause ? undefined : this.byNewer(slot, conflict);
    if (newer) return [newer];
    const isGenerated = !cause && slot.scope.rule.generated && slot.values.local && slot.values.remote;
    const generated = isGenerated && planGenerated(this.log, slot, "same");
    if (generated) return generated;
    const choice = this.log.ask(conflict);
    const options = this.optionsAt(slot, cause);
    let items: Item[] | undefined;
    if (typeof choice === "object") items = [this.typed(slot, choice.text)];
    else if (choice === "both") items = cause && isExclusive(cause) ? undefined : this.both(slot, options);
    else if (choice) items = options[choice];
    if (choice && items) this.log.settle(conflict, choice);
    else this.log.leaveOpen(conflict, mayBeDrift);
    return items ?? [{ options }];
  }

  /** Each version's entry at a conflict. What merges around and inside its value is no part of the conflict. */
  private optionsAt({ copies, values, mergedTexts }: Slot, cause: Cause | undefined): Versions<CopiedEntry[]> {
    const part = (name: "lead" | "head" | "tail"): Versions<string> =>
      mapVersions(copies, (copy) => copy?.[name] ?? "");
    const isInBoth = copies.local && copies.remote;
    const lead = isInBoth && mergeComments(part("lead"));
    const head = isInBoth && this.format.generated?.merge(part("head"));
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

  /** Settles two rival values by the rule for their place, if it has a say. */
  private byNewer(slot: Slot, conflict: Conflict): PlannedEntry | undefined {
    const { base, local, remote } = slot.values;
    if (!local || !remote) return undefined;
    const verdict = slot.scope.rule.newer?.(
      { base: conflict.base, local: conflict.local, remote: conflict.remote },
      { base: base && textOf(base), local: textOf(local), remote: textOf(remote) },
      () => this.plainData(),
    );
    if (verdict === undefined) return undefined;
    if (typeof verdict === "object" && "reason" in verdict) {
      conflict.reason = verdict.reason;
      return undefined;
    }
    this.log.settleByRule(conflict, verdict, "newer");
    if (typeof verdict === "string")
      return withMergedParts(this.log, slot, (slot.copies[verdict] as CopiedEntry).value, verdict);
    const old = local.kind === "scalar" ? scalarOf(local).text : "";
    const keepsQuotes = old !== "" && textOf(local).includes(old);
    const source = keepsQuotes ? textOf(local).replace(old, () => verdict.value) : JSON.stringify(verdict.value);
    const typed = this.typed(slot, source);
    return local.shape === "inline" ? withMergedParts(this.log, slot, typed.value, "local") : typed;
  }

  private plainData(): Versions<unknown> {
    this.data ??= mapVersions(this.streams, ({ entries }) =>
      entries.length > 0 ? toValue(entries.at(0).value) : undefined,
    );
    return this.data;
  }

  /** The entry with a value that is given as source text. */
  private typed({ copies, layout }: Slot, text: string): CopiedEntry {
    const entry = (copies.local ?? copies.remote) as CopiedEntry;
    return this.format.withValue(entry, this.format.readValue(text), layout.shape === "inline");
  }

  private both(slot: Slot, options: Versions<CopiedEntry[]>): Item[] | undefined {
    const { local, remote } = slot.values;
    if (!local || !remote) return [...options.local, ...options.remote];
    if (local.kind !== remote.kind || local.kind === "scalar" || local.tag !== remote.tag) return undefined;
    const merged = this.log.keepBoth(() => this.descend(slot, true));
    return merged && [merged];
  }

  private arraysIn({ rule }: RuleScope): ArrayPolicy {
    return rule.arrays ?? this.arrays;
  }
}

function slotOf(layout: Layout, row: Row, parent: Location): Slot {
  const { nodes } = layout;
  return {
    layout,
    row,
    path: pathOf(parent.path, nodes, row),
    scope: scopeOf(parent.scope, nodes, row),
    values: valuesOf(entriesAt(nodes, row)),
    copies: eachVersion((version) => (row[version] < 0 ? undefined : copyEntry(layout, version, row[version]))),
  };
}

/** Whether it is keeping both sides' entries that is wrong. */
function isExclusive({ reason }: Cause): boolean {
  return reason === "together" || reason === "name" || reason === "version";
}

/** An implied collection of nothing but further ones. Taking the last of them away says nothing about any other. */
function isHeading(node: Node): boolean {
  return node.isImplied === true && node.entries.all().every(({ value }) => value.shape === "block");
}

function clashItems(layout: Layout, clash: Clash, choice: Version | undefined): Item[] {
  const options = mapVersions(clash, (indexes, version) =>
    indexes.map((index) => copyNewEntry(layout, version, index)),
  );
  return choice ? options[choice] : [{ options }];
}
