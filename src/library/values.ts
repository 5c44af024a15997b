import { keyPath, mergeKeyedVersions, ROOT_PATH } from "../merge/data/data.js";
import { isPlainObject, memberOf } from "../merge/data/values-by-path.js";
import { SteadystateError } from "../merge/model/errors.js";
import { MAX_DEPTH, tooDeep } from "../merge/model/limits.js";
import type { KeyedOptions } from "../merge/model/options.js";
import { type Change, type ChangeType, type Conflict, changeType, type Settled } from "../merge/model/result.js";
import { VERSIONS, type Versions } from "../merge/model/sides.js";
import { checkOptions, noBase } from "./check.js";

export interface KeyChange {
  type: ChangeType;
  /** The keys that lead to the value, joined by dots. */
  key: string;
  /** The same place in the notation of conflicts, which is exact for keys with dots in them. */
  path: string;
  baseValue: unknown;
  newValue: unknown;
}

export type ThreeWayOptions = Pick<KeyedOptions, "arrays" | "resolution">;

export interface ThreeWayResult<T, Value = unknown> {
  /** Holds local's value wherever there is a conflict. */
  merged: T;
  conflicts: (Conflict & Partial<Versions<Value>>)[];
  autoMerged: Change[];
  settled: (Settled & Partial<Versions<Value>>)[];
  hasConflicts: boolean;
}

/** What a version has at a conflict. */
type PlainValue = string | number | bigint | boolean | null | object;

/** The type of a merge: the keys of both sides, of which those that a side deleted may be missing. */
type Merged<B, L, R> = [L, R] extends [R, L]
  ? L
  : [L, R] extends [Record<string, unknown>, Record<string, unknown>]
    ? { [K in keyof L & keyof R]: Merged<K extends keyof B ? B[K] : unknown, L[K], R[K]> } & OneSided<B, L, R> &
        OneSided<B, R, L>
    : L | R;

type OneSided<B, Side, Other> = Omit<Side, keyof Other | keyof B> &
  Partial<Pick<Side, Exclude<keyof Side & keyof B, keyof Other>>>;

/** Writes values as JSON for the keyed engine. What JSON cannot hold, such as a Date, travels as a numbered string. */
class Carrier {
  private readonly others: unknown[] = [];
  private readonly numbers = new Map<unknown, number>();

  write(value: unknown, path = ROOT_PATH, above: unknown[] = []): string {
    if (!Array.isArray(value) && !isPlainObject(value)) return JSON.stringify(this.leaf(value));
    if (above.includes(value)) throw new SteadystateError("E415", `the value at ${path} contains itself`);
    if (above.length >= MAX_DEPTH) throw tooDeep();
    const chain = [...above, value];
    if (Array.isArray(value))
      return `[${Array.from(value, (item, index) => this.write(item, `${path}[${index}]`, chain))}]`;
    const members = Object.entries(value).filter(([, item]) => item !== undefined);
    return `{${members.map(([key, item]) => `${JSON.stringify(key)}:${this.write(item, keyPath(path, key), chain)}`)}}`;
  }

  restore(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.restore(item));
    if (isPlainObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.restore(item)]));
    return typeof value === "string" && value.startsWith("\0") ? this.others[Number(value.slice(1))] : value;
  }

  private leaf(value: unknown): unknown {
    const fits =
      value === null ||
      typeof value === "boolean" ||
      Number.isFinite(value) ||
      (typeof value === "string" && !value.startsWith("\0"));
    if (fits) return value;
    const identity = value instanceof Date ? `date ${value.getTime()}` : value;
    if (!this.numbers.has(identity)) this.numbers.set(identity, this.others.push(value) - 1);
    return `\0${this.numbers.get(identity)}`;
  }
}

/**
 * Merges plain values by key, with the rules of {@link mergeKeyed}. The inputs are not changed.
 * The type of `merged` follows from theirs.
 * A property that is `undefined` is absent. Dates compare by time, and other class instances by identity.
 *
 * @throws {@link SteadystateError} `E412` if `base` is missing and no resolution is given, `E415` for a cycle.
 * @example
 * threeWayMerge({ a: 1 }, { a: 2 }, { a: 1, b: 3 }).merged; // { a: 2, b: 3 }
 */
export function threeWayMerge<B, L extends B, R extends B, T = L & R>(
  base: B,
  local: L,
  remote: R,
  options?: ThreeWayOptions,
): ThreeWayResult<T, PlainValue>;
/** For sides that lack a key of the base, or give one another type. */
export function threeWayMerge<B, L, R, T = Merged<B, L, R>>(
  base: B,
  local: L,
  remote: R,
  options?: ThreeWayOptions,
): ThreeWayResult<T, PlainValue>;
/** For a caller who names the type of the result. */
export function threeWayMerge<T = unknown>(
  base: unknown,
  local: unknown,
  remote: unknown,
  options?: ThreeWayOptions,
): ThreeWayResult<T>;
export function threeWayMerge(
  base: unknown,
  local: unknown,
  remote: unknown,
  options: ThreeWayOptions = {},
): ThreeWayResult<unknown> {
  checkOptions(options);
  if (base == null && !options.resolution) throw noBase();
  const carrier = new Carrier();
  const texts = {
    base: base == null ? "" : carrier.write(base),
    local: carrier.write(local),
    remote: carrier.write(remote),
  };
  const result = mergeKeyedVersions(texts, { ...options, format: "json" });
  const restored = <C extends Conflict>({ line: _, ...conflict }: C): C => {
    for (const version of VERSIONS) if (version in conflict) conflict[version] = carrier.restore(conflict[version]);
    return conflict as C;
  };
  return {
    merged: carrier.restore(JSON.parse(result.merged)),
    conflicts: result.conflicts.map(restored),
    autoMerged: result.autoMerged.map(({ line: _, ...change }) => change),
    settled: result.settled.map(restored),
    hasConflicts: result.hasConflicts,
  };
}

/**
 * What changed from `base` to `current`, key by key through nested objects. An array is one value.
 *
 * @throws {@link SteadystateError} `E415` for a cycle.
 */
export function diffFromBase(base: unknown, current: unknown): KeyChange[] {
  const carrier = new Carrier();
  for (const value of [base, current]) carrier.write(value);
  const same = (a: unknown, b: unknown): boolean => {
    if (Array.isArray(a) && Array.isArray(b))
      return a.length === b.length && a.every((item, index) => same(item, b[index]));
    return isPlainObject(a) && isPlainObject(b)
      ? changes(a, b, [], ROOT_PATH).length === 0
      : carrier.write(a) === carrier.write(b);
  };
  const changes = (baseValue: unknown, newValue: unknown, keys: string[], path: string): KeyChange[] => {
    if (isPlainObject(baseValue) && isPlainObject(newValue)) {
      return [...new Set([...Object.keys(baseValue), ...Object.keys(newValue)])].flatMap((key) =>
        changes(memberOf(baseValue, key), memberOf(newValue, key), [...keys, key], keyPath(path, key)),
      );
    }
    const type = changeType(baseValue !== undefined, newValue !== undefined);
    return same(baseValue, newValue) ? [] : [{ type, key: keys.join("."), path, baseValue, newValue }];
  };
  return changes(base ?? {}, current, [], ROOT_PATH);
}
