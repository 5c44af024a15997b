import type { ArrayPolicy } from "../../model/options.js";
import { decide, mapVersions, type Versions } from "../../model/sides.js";
import { positionsOf } from "../match/elements.js";
import { addedIn, collectionsOf, type Trace, traceOf } from "../match/entries.js";
import { labelOf, repeatedLabelKeys } from "../match/labels.js";
import type { RuleScope } from "../rules.js";
import { duplicateKeys } from "../tree/duplicates.js";
import { NO_ENTRIES } from "../tree/entry-table.js";
import { elementsOf, entryAt, type Node } from "../tree/node.js";
import { isMultiLineString, sameData, scalarOf } from "../tree/values.js";
import { brokenAnchors } from "./anchors.js";
import { Moves } from "./moves.js";
import { newRepeats } from "./result.js";

type Values = Versions<Node | undefined>;

/**
 * Whether a line merge that had no conflict is right as data. It can be wrong and still look clean: a key that both
 * sides added comes out twice, or a key lands under another parent.
 */
export function isSoundLineMerge(inputs: Versions<Node>, result: Node, arrays: ArrayPolicy, scope: RuleScope): boolean {
  const check = new LineMergeCheck(arrays);
  if (
    brokenAnchors(inputs, result).length > 0 ||
    !check.holds(inputs, result, "", scope) ||
    !check.moves.areExplained()
  )
    return false;
  // Counting duplicates opens the whole of all four files, so that waits until there is one to explain.
  const hasDuplicates = check.unchecked.some((node) => duplicateKeys(node).length > 0);
  return !hasDuplicates || newRepeats(inputs, result, duplicateKeys).length === 0;
}

class LineMergeCheck {
  /** The parts of the result that could not be compared with the inputs key by key. */
  readonly unchecked: Node[] = [];
  private readonly arrays: ArrayPolicy;
  readonly moves = new Moves();

  constructor(arrays: ArrayPolicy) {
    this.arrays = arrays;
  }

  holds(values: Values, result: Node | undefined, key: string, scope: RuleScope): boolean {
    const { base, local, remote } = values;
    const side = decide(values, sameData);
    if (side) {
      const expected = values[side];
      if (sameData(expected, result)) return true;
      const isOneSidesWork = !sameData(local, remote) && expected !== undefined && expected.kind === result?.kind;
      return isOneSidesWork && this.arrives(expected, result as Node, base);
    }
    const arrays = scope.rule.arrays ?? this.arrays;
    const implied = [local, remote].some((node) => node?.isImplied) ? collectionsOf(values, scope) : undefined;
    if (implied && (!base || !local || !remote || !result)) {
      const empty = { ...implied.local, entries: NO_ENTRIES };
      const filled = { ...implied, base: implied.base ?? empty };
      if (empty.kind === "array")
        return (result ?? empty).kind === "array" && this.holdsElements(filled, result ?? empty, scope);
      if (result ? result.kind === "object" : !!local && !!remote)
        return this.holdsKeys(filled, result ?? empty, scope);
    }
    if (!local || !remote) {
      if (!base || result) return false;
      this.moves.leaves(base, key);
      return true;
    }
    if (base && result && local.kind !== remote.kind && result.kind !== base.kind) {
      this.moves.leaves(base, key);
      return this.arrives(local.kind === base.kind ? remote : local, result);
    }
    if (result?.kind !== local.kind || local.kind !== remote.kind) return false;
    if (local.kind === "object") return this.holdsKeys(values, result, scope);
    if (local.kind === "array" && scope.rule.identity)
      return this.holdsKeys(
        mapVersions(values, (node) => node && scope.named(node)),
        scope.named(result),
        scope,
      );
    if (arrays === "atomic" && local.kind === "array" && local.shape !== "stream") return false;
    if (local.kind === "array") return !!base && this.holdsElements({ base, local, remote }, result, scope);
    // Lines of one string, even if YAML folds them into a single line.
    return scalarOf(result).type === "string" && (arrays !== "atomic" || !isMultiLineString(result));
  }

  private arrives(node: Node, inResult: Node, was?: Node): true {
    this.moves.arrives(node, was);
    this.unchecked.push(inResult);
    return true;
  }

  private holdsKeys(values: Values, result: Node, scope: RuleScope): boolean {
    const [base, local, remote, merged] = touchedMembers(values.base?.kind === result.kind ? values.base : undefined, [
      values.local as Node,
      values.remote as Node,
      result,
    ]);
    const indexes = new Map(result.names?.map((name, index) => [name, index]));
    const stepTo = (key: string): string | number => (result.names ? (indexes.get(key) ?? 0) : key);
    const holdsKey = (key: string): boolean =>
      this.holds(
        { base: base.get(key), local: local.get(key), remote: remote.get(key) },
        merged.get(key),
        key,
        scope.inside(stepTo(key)),
      );
    for (const key of local.keys()) if (!holdsKey(key)) return false;
    for (const key of remote.keys()) if (!local.has(key) && !holdsKey(key)) return false;
    for (const key of merged.keys()) if (!local.has(key) && !remote.has(key)) return false;
    return true;
  }

  /** Checks the elements that can be told for the same in all four versions. */
  private holdsElements(values: Versions<Node>, result: Node, scope: RuleScope): boolean {
    const { base } = values;
    if (base.kind !== "array") return false;
    const others = [values.local, values.remote, result];
    const traces = others.map((node) => traceOf(base, node));
    const isSingle = [base, ...others].every((node) => node.entries.length === 1);
    for (const index of addedIn(traces[2])) this.unchecked.push(result.entries.at(index).value);
    const hasMoves = this.moves.noteElements(values, result);
    let repeated: Set<string> | undefined;
    const hasUniqueLabels = (): boolean => {
      repeated ??= repeatedLabelKeys([elementsOf(base)]);
      return repeated.size === 0;
    };
    return touchedIndexes(traces).every((index) => {
      const { value } = base.entries.at(index);
      const [local, remote, merged] = others.map((node, k) => entryAt(node, traces[k].fate[index])?.value);
      if (!merged) return true;
      // Lines see a move as a deletion and an insertion, so it brings back what the other side deleted.
      if (!(local && remote) && labelOf(value) !== undefined && hasUniqueLabels()) return false;
      const isCertain = (): boolean =>
        isSingle ||
        (value.kind !== "scalar" &&
          (hasMoves || labelOf(value) !== undefined || (sameData(value, local) && sameData(value, remote))));
      if (local && remote && isCertain())
        return this.holds({ base: value, local, remote }, merged, "", scope.inside(index));
      this.unchecked.push(merged);
      return true;
    });
  }
}

/** The indexes of the base's entries that some version changed or lacks. */
function touchedIndexes(traces: readonly Trace[]): number[] {
  return [...new Set(traces.flatMap(({ unchanged }) => positionsOf(unchanged, 0)))].sort((a, b) => a - b);
}

/** The values of the base and of other versions of an object, by key, without the entries that all have alike. */
function touchedMembers(base: Node | undefined, others: readonly Node[]): Map<string, Node>[] {
  const traces = others.map((node) => traceOf(base, node));
  const touched = touchedIndexes(traces);
  const members = (node: Node | undefined, indexes: number[]): Map<string, Node> =>
    new Map(
      indexes.flatMap((index) => {
        const entry = entryAt(node, index);
        return entry ? [[node?.names?.[index] ?? entry.key, entry.value]] : [];
      }),
    );
  return [
    members(base, touched),
    ...traces.map((trace, k) => members(others[k], [...touched.map((index) => trace.fate[index]), ...addedIn(trace)])),
  ];
}
