import { textIn } from "../encoding/encoding.js";
import { unwrapped } from "../encoding/envelope.js";
import { hasCode } from "../model/errors.js";
import type { KeyedOptions } from "../model/options.js";
import { entryAt, formatFor, keyPath, mergeKeyedVersions, ROOT_PATH, readResult, toValue } from "./data.js";

/** The data of a keyed file as plain values; several documents or records are an array. Undefined if it is broken. */
export function dataOf(content: Uint8Array, options: KeyedOptions): { value: unknown } | undefined {
  const text = unwrapped(textIn(content));
  const stream = readResult(formatFor(options, text), text);
  if (!stream) return undefined;
  const only = entryAt(stream, 0)?.value;
  return { value: stream.entries.length > 1 ? toValue(stream) : only && toValue(only) };
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** Undefined for what is no plain object, and for a key that one only inherits. */
export function memberOf(value: unknown, key: string): unknown {
  return isPlainObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

/** Whether the conflict's or change's path `inner` is `outer` or lies below it. */
export function isWithin(inner: string, outer: string): boolean {
  return inner === outer || [".", "[", "#"].some((next) => inner.startsWith(outer + next));
}

/**
 * Follows a conflict's path by its keys. It stops at an array, since a position there is that of one version and may
 * have shifted in another; `isExact` is then false. An absent key gives undefined.
 */
export function valueAt(root: unknown, path: string): { value: unknown; path: string; isExact: boolean } {
  const wanted = path.replace(/#\d+$/, "");
  let [value, at] = [root, ROOT_PATH as string];
  while (at !== wanted && !Array.isArray(value)) {
    const found = isPlainObject(value)
      ? Object.entries(value).find(([key]) => isWithin(wanted, keyPath(at, key)))
      : undefined;
    if (!found) return { value: undefined, path: wanted, isExact: true };
    [value, at] = [found[1], keyPath(at, found[0])];
  }
  return { value, path: at, isExact: at === wanted };
}

/** Why a keyed file cannot be read, if it cannot. */
export function syntaxErrorIn(content: Uint8Array, options: KeyedOptions): string | undefined {
  try {
    mergeKeyedVersions({ base: "", local: textIn(content), remote: "" }, options);
    return undefined;
  } catch (error) {
    if (!hasCode(error, "E414", "E415", "E_LIMIT")) throw error;
    return error.message.replace("the local version", "the file");
  }
}
