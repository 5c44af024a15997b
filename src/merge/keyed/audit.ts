import { sharedCount } from "../diff/pairs.js";
import type { ArrayPolicy } from "../options.js";
import { decide, type Versions } from "../sides.js";
import { traceOf } from "./align.js";
import { featuresOf, isMultiLineString, sameData, scalarOf } from "./data.js";
import { labelOf } from "./match.js";
import { byKey, duplicateKeys, type Node } from "./model.js";
import { brokenAnchors, newRepeats } from "./verify.js";

const MAX_MOVE_PAIRS = 100_000;

type Values = Versions<Node | undefined>;

/**
 * Whether a line merge that had no conflict is right as data. It can be wrong and still look clean: a key that both
 * sides added comes out twice, or a key lands under another parent.
 */
export function isSoundLineMerge(inputs: Versions<Node>, result: Node, arrays: ArrayPolicy): boolean {
  if (brokenAnchors(inputs, result).length > 0 || newRepeats(inputs, result, duplicateKeys).length > 0) return false;
  const audit = new Audit(arrays);
  return audit.holds(inputs, result, "") && audit.movesAreExplained();
}

class Audit {
  private readonly arrays: ArrayPolicy;
  /** What one side took away from its key while the other edited it. */
  private readonly left: { key: string; node: Node }[] = [];
  /** What one side alone added or changed, and the result has in another form. */
  private readonly arrived: Node[] = [];

  constructor(arrays: ArrayPolicy) {
    this.arrays = arrays;
  }

  holds(values: Values, result: Node | undefined, key: string): boolean {
    const { base, local, remote } = values;
    const side = decide(values, sameData);
    if (side) {
      const expected = values[side];
      if (sameData(expected, result)) return true;
      const isOneSidesWork = !sameData(local, remote) && expected !== undefined && expected.kind === result?.kind;
      return isOneSidesWork && this.arrived.push(expected) > 0;
    }
    if (!local || !remote) return !!base && !result && this.left.push({ key, node: base }) > 0;
    if (base && result && local.kind !== remote.kind && result.kind !== base.kind) {
      this.left.push({ key, node: base });
      return this.arrived.push(local.kind === base.kind ? remote : local) > 0;
    }
    if (result?.kind !== local.kind || local.kind !== remote.kind) return false;
    if (local.kind === "object") return this.holdsKeys(values, result);
    if (this.arrays === "atomic" && local.kind === "array" && local.shape !== "stream") return false;
    if (local.kind === "array") return !!base && this.holdsElements({ base, local, remote }, result);
    // Lines of one string, even if YAML folds them into a single line.
    return scalarOf(result).type === "string" && (this.arrays !== "atomic" || !isMultiLineString(result));
  }

  /** What one side renamed or moved takes the other side's edit along. No other edit may change its path. */
  movesAreExplained(): boolean {
    const { left, arrived } = this;
    if (left.length === 0 || arrived.length === 0) return left.length === arrived.length;
    if (left.length * arrived.length > MAX_MOVE_PAIRS) return false;
    const homes = arrived.map(featuresOf);
    const fits = left.map(({ key, node }) => {
      const gone = featuresOf(node);
      return homes.map((home) => home.counts.has(key) || sharedCount(home, gone) > gone.size / 2);
    });
    return fits.every((row) => row.includes(true)) && homes.every((_, index) => fits.some((row) => row[index]));
  }

  private holdsKeys(values: Values, result: Node): boolean {
    const [base, local, remote, merged] = [values.base, values.local, values.remote, result].map((node) =>
      byKey(node?.kind === "object" ? node : undefined),
    );
    const holdsKey = (key: string): boolean =>
      this.holds(
        { base: base.get(key)?.value, local: local.get(key)?.value, remote: remote.get(key)?.value },
        merged.get(key)?.value,
        key,
      );
    for (const key of local.keys()) if (!holdsKey(key)) return false;
    for (const key of remote.keys()) if (!local.has(key) && !holdsKey(key)) return false;
    for (const key of merged.keys()) if (!local.has(key) && !remote.has(key)) return false;
    return true;
  }

  /** Checks the elements that can be told for the same in all four versions. */
  private holdsElements(values: Versions<Node>, result: Node): boolean {
    const { base } = values;
    if (base.kind !== "array") return false;
    const others = [values.local, values.remote, result];
    const fates = others.map((node) => traceOf(base, node).fate);
    const isSingle = [base, ...others].every((node) => node.entries.length === 1);
    return base.entries.every(({ value }, index) => {
      const [local, remote, merged] = others.map((node, k) => node.entries[fates[k][index]]?.value as Node | undefined);
      if (!local || !remote || !merged || (value.kind === "scalar" && !isSingle)) return true;
      const isCertain = isSingle || labelOf(value) !== undefined || (sameData(value, local) && sameData(value, remote));
      return !isCertain || this.holds({ base: value, local, remote }, merged, "");
    });
  }
}
