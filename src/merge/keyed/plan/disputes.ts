import { origins } from "../../diff/diff.js";
import { splitLines } from "../../diff/lines.js";
import { otherSide, SIDES, type Side, type Versions } from "../../model/sides.js";
import { splitAtDisputes } from "../../text/lca.js";
import { traceOf } from "../match/entries.js";
import { labelOf } from "../match/labels.js";
import { byKey, type Entry, entryAt, type Node } from "../tree/node.js";
import { fingerprint, isMultiLineString, sameData, scalarOf } from "../tree/values.js";
import type { RequiredConflicts } from "./conflicts.js";

const DISPUTED = { reason: "disputed" } as const;

type Value = Node | undefined;

/** One key in both tips, in the merge of the bases, and in each base. */
interface Views extends Record<Side, Entry | undefined> {
  merged: Value;
  bases: Value[];
}

/** Finds the keys on which two tips settled the merge of their bases differently: the LCA rule, per key. */
export function findDisputes(streams: Versions<Node>, bases: Node[], required: RequiredConflicts): void {
  const whole = (stream: Node): Entry => ({
    key: "",
    start: 0,
    headStart: 0,
    headEnd: 0,
    value: stream,
    commaEnd: -1,
    end: stream.end,
  });

  const visit = (views: Views): boolean => {
    const [local, remote] = [views.local?.value, views.remote?.value];
    if (sameData(local, remote) || views.bases.every((base) => sameData(base, views.bases[0]))) return false;
    const inner = local && remote && local.kind === remote.kind ? innerViews(views, local, remote) : undefined;
    const found = inner ? inner.map(visit).includes(true) : isDisputed(views);
    if (found) required.set((views.local ?? views.remote) as Entry, inner ? "inside" : DISPUTED);
    return found;
  };
  const local = whole(streams.local);
  visit({ local, remote: whole(streams.remote), merged: streams.base, bases });
  // The tips disagree about which documents there are.
  if (required.get(local) === DISPUTED) for (const entry of streams.local.entries.all()) required.set(entry, DISPUTED);
}

/** The members of two collections, if the rule can be applied to each by itself. */
function innerViews(views: Views, local: Node, remote: Node): Views[] | undefined {
  const ofKind = (node: Value): Value => (node?.kind === local.kind ? node : undefined);
  const [merged, ...bases] = [views.merged, ...views.bases].map(ofKind);
  if (local.kind === "scalar" || (!merged && local.shape !== "stream")) return undefined;
  if (local.kind === "object") {
    const [mine, theirs, inMerged, ...inBases] = [local, remote, merged, ...bases].map(byKey);
    return [...new Set([...mine.keys(), ...theirs.keys()])].map((key) => ({
      local: mine.get(key),
      remote: theirs.get(key),
      merged: inMerged.get(key)?.value,
      bases: inBases.map((base) => base.get(key)?.value),
    }));
  }

  const isOneDocument = local.shape === "stream" && local.entries.length === 1 && remote.entries.length === 1;
  if (
    !isOneDocument &&
    membersAreDisputed(views, (node) =>
      node.entries.all().map(({ value }) => asLine(labelOf(value) ?? fingerprint(value))),
    )
  )
    return undefined;
  const partners = [remote, merged, ...bases].map((node) => {
    const fate = node && traceOf(local, node).fate;
    return (index: number): Entry | undefined => (fate ? entryAt(node, fate[index]) : undefined);
  });
  return local.entries.all().flatMap((entry, index) => {
    const [theirs, inMerged, ...inBases] = partners.map((partner) => partner(index));
    return theirs
      ? [{ local: entry, remote: theirs, merged: inMerged?.value, bases: inBases.map((base) => base?.value) }]
      : [];
  });
}

function asLine(member: string): string {
  return `${JSON.stringify(member)}\n`;
}

/** The rule for lines, applied to the elements of an array or the lines of a string. */
function membersAreDisputed(views: Views, membersOf: (node: Node) => string[]): boolean {
  const members = (node: Value): string[] => (node && node.kind === views.local?.value.kind ? membersOf(node) : []);
  const tips = { local: members(views.local?.value), remote: members(views.remote?.value) };
  const bases = views.bases.map(members);
  const lines = members(views.merged);
  // Where the bases clash their merge holds what came before them, which neither base has.
  const found = bases.map((base) => origins(base, lines));
  const unsettled = new Set([...lines.keys()].filter((index) => found.every((origin) => origin[index] < 0)));
  return splitAtDisputes(bases, { lines, unsettled }, tips).some((stretch) => stretch.disputed);
}

function isDisputed(views: Views): boolean {
  const { merged, bases } = views;
  const tips = { local: views.local?.value, remote: views.remote?.value };
  if (tips.local?.kind === "array" && tips.remote?.kind === "array") return true;
  if (SIDES.every((side) => isMultiLineString(tips[side])) && isMultiLineString(merged)) {
    return membersAreDisputed(views, (node) => splitLines(scalarOf(node).text));
  }
  const inSomeBase = (value: Value): boolean => bases.some((base) => sameData(base, value));
  const distinct = bases.filter((base, index) => bases.findIndex((other) => sameData(base, other)) === index);
  const basesMergeCleanly = distinct.length <= 2 ? inSomeBase(merged) || merged?.kind === "object" : false;
  if (!basesMergeCleanly) return true;
  const isLater = (side: Side): boolean =>
    tips[side] !== undefined && !inSomeBase(tips[side]) && !sameData(tips[side], merged);
  return !SIDES.some((side) => isLater(side) && (isLater(otherSide(side)) || sameData(tips[otherSide(side)], merged)));
}
