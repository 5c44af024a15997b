import type { ArrayPolicy } from "../../model/options.js";
import {
  decide,
  decideSpelling,
  eachVersion,
  mapVersions,
  SIDES,
  type Side,
  VERSIONS,
  type Version,
  type Versions,
} from "../../model/sides.js";
import { checkedPlaces } from "../check/places.js";
import { rivalReplacements } from "../check/replaced-keys.js";
import { type Clash, collectionsOf, entriesAt, type KeepBoth, type Place, type Row, rowsIn } from "../match/entries.js";
import { placesOf, tracesOf } from "../match/order.js";
import type { RuleScope } from "../rules.js";
import { type Entry, entryText, type Node } from "../tree/node.js";
import { ROOT_PATH } from "../tree/paths.js";
import { sameData, toValue } from "../tree/values.js";
import { settleComments, valuePlacement, withMergedParts } from "./around-value.js";
import { newRemarks } from "./comments.js";
import { planInRanges } from "./copied-ranges.js";
import { planMade, sameButGenerated } from "./generated.js";
import { copyEntry, copyNewEntry, edgesOf, isUnmoved, type Layout, layoutOf } from "./layout.js";
import type { CopiedEntry, Item, PlannedCollection, PlannedEntry } from "./plan.js";
import { type Dispute, settleClashes, settleEntry } from "./settle.js";
import { shareComments } from "./shared-comments.js";
import { type Location, type Planning, type Slot, slotOf, withTypedValue } from "./slot.js";
import { mergeStringLines } from "./strings.js";
import { isHeading, losesRemarks, mergesByEntry, mergesByLine } from "./table.js";

/** Decides every entry of three versions of a file. */
export class Planner {
  private readonly planning: Planning;

  constructor(planning: Planning) {
    this.planning = planning;
  }

  file(streams: Versions<Node>, scope: RuleScope): PlannedCollection {
    const layout = layoutOf(this.planning.format, streams) as Layout;
    return this.collection(layout, { path: ROOT_PATH, scope }) as PlannedCollection;
  }

  /** Gives a choice instead where that is a typed value for the whole collection. */
  private collection(layout: Layout, at: Location, keepsBoth = false): PlannedCollection | { text: string } {
    const { log, required } = this.planning;
    const { nodes, shape, column, style } = layout;
    const { path, scope } = at;
    const traces = tracesOf(nodes);
    for (const { entries, cause } of rivalReplacements(nodes, traces, scope.rule))
      for (const entry of entries) required.set(entry, cause);

    const arrange = (keeps: KeepBoth): Place[] =>
      checkedPlaces(nodes, traces, placesOf(nodes, keeps, scope.rule.sorted, traces), scope);
    const arranged = arrange(keepsBoth ? "all" : this.arraysIn(scope) === "union" ? "insertions" : "none");
    const { places, choice } = settleClashes(log, { layout, path, places: arranged }, () => arrange("all"));
    if (typeof choice === "object") return choice;

    const made = planMade(log, { layout, places, at }, this.entry.bind(this), this.conflict.bind(this));
    const plan = (place: Place): Item[] => {
      if ("clash" in place) return clashItems(layout, place.clash, choice);
      return rowsIn(place).flatMap((row) => made?.get(row) ?? this.entry(layout, row, at));
    };
    const planned = required.size === 0 && !made ? planInRanges(layout, traces, places, plan) : places.map(plan);
    const { open, close } = edgesOf(layout);
    const tags = mapVersions({ base: nodes.local, ...nodes }, (node) => node?.tag ?? "");
    return {
      nodes,
      kind: nodes.local.kind,
      shape,
      tag: tags[decideSpelling(tags)],
      column,
      style,
      open: settleComments(log, open, path),
      items: shareComments(layout, traces, places, planned).flat(),
      close: settleComments(log, close, path),
    };
  }

  private entry(layout: Layout, row: Row, parent: Location): Item[] {
    const { log, required } = this.planning;
    if (row.local < 0 && row.remote < 0) return [];
    const keeper = row.local >= 0 ? "local" : "remote";
    const kept = (): Entry => layout.nodes[keeper].entries.at(row[keeper]);
    const demand = required.size > 0 ? required.get(kept()) : undefined;
    const copied = demand ? undefined : byText(layout, row, keeper);
    if (copied) return copied;

    const slot = slotOf(layout, row, parent);
    const plan = (): Item[] => {
      if (typeof demand === "object") return this.conflict(slot, { cause: demand });
      if (row.local < 0 || row.remote < 0) return this.keptByOne(slot);
      return demand === "inside" ? this.aroundConflict(slot) : this.keptByBoth(slot);
    };
    const { title } = slot.scope.rule;
    return title ? log.within(() => title(toValue(kept().value)), plan) : plan();
  }

  /** Key by key; else the one change, or the same change once; else line by line; else a conflict. */
  private keptByBoth(slot: Slot): Item[] {
    const arrays = this.arraysIn(slot.scope);
    const merged = mergesByEntry(slot, arrays) && this.descend(slot);
    if (merged) return [merged];
    const changer = decide(slot.values, sameData);
    if (changer) return this.takeValue(slot, changer);
    return mergesByLine(slot, arrays) ? this.byLine(slot, arrays) : this.conflict(slot);
  }

  /** A check wants a conflict further down, so even an atomic array is opened. */
  private aroundConflict(slot: Slot): Item[] {
    const merged = mergesByEntry(slot, "items") && this.descend(slot);
    return merged ? [merged] : this.conflict(slot);
  }

  /** A deletion stands unless the other side changed the data, or wrote a comment that would go with it. */
  private keptByOne(slot: Slot): Item[] {
    const rest = isHeading(slot) && this.descend(slot);
    if (rest) return [rest];
    const { base, local, remote } = entriesAt(slot.layout.nodes, slot.row);
    const kept = (local ?? remote) as Entry;
    if (!base || !sameButGenerated(base.value, kept.value, slot.scope)) return this.conflict(slot);
    if (!sameData(base.value, kept.value)) return [];
    const remarks = newRemarks(base, kept).filter((line) => !this.planning.format.generated?.line.test(line));
    if (remarks.length === 0) return [];
    const mayBeDrift = remarks.every((line) => base.value.source.text.includes(line.trim()));
    return this.conflict(slot, { cause: { reason: "comment" }, mayBeDrift });
  }

  /** Merges two collections entry by entry. Gives undefined if a rule or their layouts do not allow it. */
  private descend(slot: Slot, keepsBoth = false): PlannedEntry | undefined {
    const nodes = slot.scope.rule.whole ? undefined : collectionsOf(slot.values, slot.scope);
    const layout = nodes && layoutOf(this.planning.format, nodes, slot.layout);
    if (!layout) return undefined;
    const value = this.collection(layout, slot, keepsBoth);
    if (!("items" in value)) return withTypedValue(slot, value.text);
    const { local, remote } = slot.copies;
    if (!local || !remote) return { ...((local ?? remote) as CopiedEntry), value };
    const placements = mapVersions(slot.copies, (copy, version) =>
      copy ? valuePlacement(copy, slot.values[version] as Node) : "",
    );
    const model = [decideSpelling(placements), ...SIDES, "base" as const].find(
      (version) => slot.values[version]?.shape === layout.shape,
    );
    return withMergedParts(this.planning.log, slot, value, model ?? "local");
  }

  /** One side's value stands. Where the data is the same, the side that respelled it has the say. */
  private takeValue(slot: Slot, changer: Side): Item[] {
    const side = sameData(slot.values.local, slot.values.remote) ? decideSpelling(sourcesOf(slot)) : changer;
    if (losesRemarks(slot, side)) return this.conflict(slot, { cause: { reason: "comment" } });
    return [withMergedParts(this.planning.log, slot, (slot.copies[side] as CopiedEntry).value, side)];
  }

  private byLine(slot: Slot, arrays: ArrayPolicy): Item[] {
    const text = mergeStringLines(this.planning.format, sourcesOf(slot), arrays === "union");
    if (typeof text !== "string") return this.conflict({ ...slot, mergedTexts: text });
    return [withMergedParts(this.planning.log, slot, { text, data: "scalar" }, "local")];
  }

  private conflict(slot: Slot, dispute: Dispute = {}): Item[] {
    return settleEntry(this.planning, slot, dispute, () => this.descend(slot, true));
  }

  private arraysIn({ rule }: RuleScope): ArrayPolicy {
    return rule.arrays ?? this.planning.arrays;
  }
}

/** The rows of the table that an entry's text decides, unopened: one side's change, or the same change once. */
function byText(layout: Layout, row: Row, keeper: Side): Item[] | undefined {
  const { nodes } = layout;
  if (VERSIONS.every((version) => row[version] >= 0)) {
    const side = isUnmoved(layout) && decide(eachVersion((version) => nodes[version]?.entries.text(row[version])));
    return side ? [copyEntry(layout, side, row[side])] : undefined;
  }
  if (row.local >= 0 && row.remote >= 0) return undefined;
  if (row.base < 0) return [copyNewEntry(layout, keeper, row[keeper])];
  const entries = entriesAt(nodes, row);
  return entryText(entries.base as Entry) === entryText(entries[keeper] as Entry) ? [] : undefined;
}

function sourcesOf({ copies }: Slot): Versions<string> {
  return mapVersions(copies, (copy) => copy?.value.text ?? "");
}

function clashItems(layout: Layout, clash: Clash, choice: Version | undefined): Item[] {
  const options = mapVersions(clash, (indexes, version) =>
    indexes.map((index) => copyNewEntry(layout, version, index)),
  );
  return choice ? options[choice] : [{ options }];
}
