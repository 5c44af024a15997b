// The checks of a result as a whole, and the conflicts that they call for.

import { groupBy } from "../../basics/group.js";
import { memoised } from "../../basics/memo.js";
import { otherSide, SIDES, type Side, type Versions } from "../../model/sides.js";
import {
  type Cause,
  type Collections,
  collectionsOf,
  entriesAt,
  matchEntries,
  type Row,
  scopeOf,
  valuesOf,
} from "../match/entries.js";
import { sideRow } from "../match/insertions.js";
import { isOneNewDocument, tracesOf } from "../match/order.js";
import type { RequiredConflicts } from "../plan/conflicts.js";
import type { DataFault, Reference, Rule, RuleScope } from "../rules.js";
import { plainKey } from "../tree/duplicates.js";
import { type Entry, isKeyed, type Node } from "../tree/node.js";
import { sameData, scalarOf, toValue } from "../tree/values.js";
import { brokenReferences, mayExist, mayResolve, SCHEMA_NAMES, SCHEMA_REFERENCES } from "./references.js";
import { Spot, stepsOf } from "./spots.js";

/** An entry, of the result or of a side, that has a part in a fault. */
export interface Culprit {
  spot: Spot;
  cause: Cause;
}

function referencesIn(inputs: Versions<Node>, scope: RuleScope): Reference[] {
  return [...SCHEMA_REFERENCES, ...(scope.inside(0).rule.references ?? [])].filter((each) => mayResolve(each, inputs));
}

function schemaNamesIn(inputs: Versions<Node>): string[] {
  return SCHEMA_NAMES.filter((place) => mayExist(place, inputs));
}

/** Whether `findCulprits` could find any in this file. */
export function hasChecks(inputs: Versions<Node>, scope: RuleScope): boolean {
  const { unique, faults } = scope.inside(0).rule;
  return !!unique || !!faults || referencesIn(inputs, scope).length > 0 || schemaNamesIn(inputs).length > 0;
}

/** The entries behind all that is wrong with a result and with neither side. */
export function findCulprits(inputs: Versions<Node>, result: Node, scope: RuleScope): Culprit[] {
  const { unique, faults } = scope.inside(0).rule;
  const merged = new Spot(result, scope);
  const sides = { local: new Spot(inputs.local, scope), remote: new Spot(inputs.remote, scope) };
  const referring = referencesIn(inputs, scope)
    .flatMap((reference) => brokenReferences(reference, merged, sides))
    .flatMap(({ hint, spots }) => spots.map((spot): Culprit => ({ spot, cause: { reason: "reference", hint } })));
  return [
    ...referring,
    ...(unique ? doubled(unique, nameByKey, merged, sides) : []),
    ...schemaNamesIn(inputs).flatMap((place) => doubled([place], nameByValue, merged, sides)),
    ...(faults ? newFaults(faults, merged, sides) : []),
  ];
}

function nameByKey({ parent, index, step }: Spot): string {
  return plainKey(parent?.node.names?.[index] ?? String(step));
}

/** Empty for a collection, such as the schema of a property that happens to have the key's name. */
function nameByValue({ node }: Spot): string {
  return node.kind === "scalar" ? scalarOf(node).text : "";
}

function doubled(
  places: readonly string[],
  nameOf: (spot: Spot) => string,
  merged: Spot,
  sides: Record<Side, Spot>,
): Culprit[] {
  const byName = memoised((stream: Spot) => {
    const found = stream.inner().flatMap((document) => places.flatMap((place) => [...document.find(stepsOf(place))]));
    return groupBy(found.map(({ spot }) => spot).filter(nameOf), nameOf);
  });
  return [...byName(merged)]
    .filter(
      ([name, { length }]) => length > 1 && SIDES.every((side) => (byName(sides[side]).get(name)?.length ?? 0) < 2),
    )
    .flatMap(([, spots]) => spots.map((spot): Culprit => ({ spot, cause: { reason: "name" } })));
}

function newFaults(check: NonNullable<Rule["faults"]>, merged: Spot, sides: Record<Side, Spot>): Culprit[] {
  const faultsIn = (stream: Spot): DataFault[] => stream.inner().flatMap(({ node }) => check(toValue(node)));
  const found = faultsIn(merged);
  if (found.length === 0) return [];
  const known = new Set(SIDES.flatMap((side) => faultsIn(sides[side])).map(({ hint }) => hint));
  return found
    .filter(({ hint }) => !known.has(hint))
    .flatMap(({ paths, ...cause }) =>
      paths.flatMap((path) => {
        const steps = path.map((step) => (typeof step === "number" ? step : [step]));
        const spotsIn = (stream: Spot): Spot[] =>
          stream.inner().flatMap((document) => [...document.find(steps)].map(({ spot }) => spot));
        // What the result lacks is looked for in the sides.
        const inResult = spotsIn(merged);
        const spots = inResult.length > 0 ? inResult : SIDES.flatMap((side) => spotsIn(sides[side]));
        return spots.map((spot) => ({ spot, cause }));
      }),
    );
}

/** Requires a conflict on each culprit in which the sides differ, or on the entry around it that a side lacks. */
export function requireConflicts(
  streams: Versions<Node>,
  scope: RuleScope,
  culprits: readonly Culprit[],
  required: RequiredConflicts,
): void {
  /** Gives whether anything in `nodes` conflicts. Each way starts with a spot in some version of them. */
  const mark = (nodes: Collections, at: RuleScope, ways: { way: Spot[]; cause: Cause }[]): boolean => {
    const rowsFor = memoised((holder: Node) => rowFinder(nodes, holder));
    const steps = ways.flatMap(({ way: [spot, ...way], cause }) =>
      rowsFor((spot.parent as Spot).node)(spot.index).map((row) => ({ row, way, cause })),
    );
    let found = false;
    for (const group of groupBy(steps, ({ row }) => `${row.local} ${row.remote}`).values()) {
      const [{ row }] = group;
      const entries = entriesAt(nodes, row);
      const values = valuesOf(entries);
      if (sameData(values.local, values.remote)) continue;
      const inner = scopeOf(at, nodes, row);
      const children = values.local && values.remote && collectionsOf(values, inner);
      const here = children ? group.find(({ way }) => way.length === 0) : group[0];
      if (children && !here && !mark(children, inner, group)) continue;
      required.set((entries.local ?? entries.remote) as Entry, here?.cause ?? "inside");
      found = true;
    }
    return found;
  };
  mark(
    streams,
    scope,
    culprits.map(({ spot, cause }) => ({ way: spot.way, cause })),
  );
}

/** Finds the rows that an entry of `holder`, which is a side's or the result's version of a collection, comes from. */
function rowFinder(nodes: Collections, holder: Node): (index: number) => Row[] {
  if (isOneNewDocument(nodes)) return () => [{ base: -1, local: 0, remote: 0 }];
  const traces = tracesOf(nodes);
  const own = SIDES.find((side) => nodes[side].source === holder.source);
  const inSide = memoised((side: Side) => matchEntries(nodes[side], holder));
  return (index) =>
    SIDES.flatMap((side) => {
      const at = own && !isKeyed(holder) ? (side === own ? index : -1) : inSide(side)[index];
      if (at < 0) return [];
      const row = sideRow(traces, side, at);
      return isKeyed(holder) ? { ...row, [otherSide(side)]: inSide(otherSide(side))[index] } : row;
    }).filter((row, k, rows) => k === 0 || row.local !== rows[0].local || row.remote !== rows[0].remote);
}
