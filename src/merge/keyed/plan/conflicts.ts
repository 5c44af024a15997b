import type { CommonOptions } from "../../model/options.js";
import { type Choice, type Conflict, conflictType, type Settled, settledAs } from "../../model/result.js";
import { mapVersions, SIDES, type Side, VERSIONS, type Versions } from "../../model/sides.js";
import { type Cause, type Collections, hasClash, isRow, type Place } from "../match/entries.js";
import { placesOf } from "../match/order.js";
import type { Entry, Node, Source } from "../tree/node.js";
import { sameData, toValue, typeOf } from "../tree/values.js";

export function valueConflict(path: string, values: Versions<Node | undefined>, cause?: Cause): Conflict {
  const { base, local, remote } = values;
  const mismatch = base && local && remote && typeOf(local) !== typeOf(remote);
  const conflict: Conflict = { path, type: mismatch ? "type_mismatch" : conflictType(mapVersions(values, Boolean)) };
  for (const version of VERSIONS) if (values[version]) conflict[version] = toValue(values[version]);
  return { ...conflict, ...cause };
}

const UNION_HINT = "To keep what both sides added to such a list, set steadystate-arrays=union for this file.";

/** The one conflict of a collection whose `places` have clashes. */
export function collectionConflict(path: string, nodes: Collections, places: readonly Place[]): Conflict {
  const [cause] = places.flatMap((place) => ("clash" in place && place.cause) || []);
  const conflict = valueConflict(path, { base: undefined, ...nodes }, cause);
  if (cause) return conflict;
  const joined = placesOf(nodes, "insertions");
  const addsRivals = (place: Place): boolean =>
    isRow(place) &&
    place.base < 0 &&
    SIDES.every((side) => place[side] >= 0) &&
    !sameData(nodes.local.entries.at(place.local).value, nodes.remote.entries.at(place.remote).value);
  return hasClash(joined) || joined.some(addsRivals) ? conflict : { ...conflict, hint: UNION_HINT };
}

/** Keeps the conflicts of one keyed merge, and asks how each is to be settled. */
export class ConflictLog {
  readonly conflicts: Conflict[] = [];
  readonly settled: Settled[] = [];
  /** Whether every conflict may only come from a comment being counted to another entry in one version. */
  onlyCommentsDrifted = true;
  private readonly options: CommonOptions;
  private readonly paths = new Map<string, number>();
  private keepingBoth = 0;
  private title: (() => string) | undefined;

  constructor(options: CommonOptions) {
    this.options = options;
  }

  /** Gives the conflict a path that no other has, and the choice that was made for it, if any. */
  ask(conflict: Conflict): Choice | undefined {
    const count = (this.paths.get(conflict.path) ?? 0) + 1;
    this.paths.set(conflict.path, count);
    if (count > 1) conflict.path += `#${count}`;
    if (this.title) conflict.within = this.title();
    return this.options.choose?.(conflict) ?? (this.keepingBoth > 0 ? "both" : this.options.resolution);
  }

  settle(conflict: Conflict, choice: Choice): void {
    const { hint: _, ...settled } = settledAs(conflict, choice);
    this.settled.push(settled);
  }

  settleByRule(conflict: Conflict, verdict: Side | { value: string }, rule: Settled["rule"]): void {
    if (this.title) conflict.within = this.title();
    const outcome =
      typeof verdict === "string" ? { resolution: verdict } : { resolution: "manual" as const, ...verdict };
    this.settled.push({ ...conflict, ...outcome, rule });
  }

  leaveOpen(conflict: Conflict, mayBeDrift = false): void {
    this.conflicts.push(conflict);
    this.onlyCommentsDrifted &&= mayBeDrift;
  }

  /** Runs `plan` for an entry that has a title. */
  within<T>(title: () => string, plan: () => T): T {
    const outer = this.title;
    this.title = title;
    const planned = plan();
    this.title = outer;
    return planned;
  }

  /** Runs `plan` with `both` as the choice for what clashes inside. */
  keepBoth<T>(plan: () => T): T {
    this.keepingBoth++;
    const planned = plan();
    this.keepingBoth--;
    return planned;
  }
}

/** Entries of the sides that are conflicts whatever their values, and (as `inside`) the entries around them. */
export class RequiredConflicts {
  size = 0;
  private readonly bySource = new Map<Source, Map<string, Cause | "inside">>();

  get(entry: Entry): Cause | "inside" | undefined {
    return this.bySource.get(entry.value.source)?.get(placeOf(entry));
  }

  set(entry: Entry, cause: Cause | "inside"): void {
    const { source } = entry.value;
    const known = this.get(entry);
    if (!known) this.size++;
    else if (known !== "inside") return;
    this.bySource.set(source, (this.bySource.get(source) ?? new Map()).set(placeOf(entry), cause));
  }
}

/** An entry is made anew each time it is asked for, so it is known by where it stands. */
function placeOf({ headStart, value }: Entry): string {
  return `${headStart} ${value.start} ${value.shape}`;
}
