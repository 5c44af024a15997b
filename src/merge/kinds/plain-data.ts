// For looking into a manifest or lockfile, which may hold anything.

import { formatFor, readResult, toValue } from "../data/data.js";
import { unwrapped } from "../encoding/envelope.js";
import type { FormatName } from "../model/options.js";

/** The documents of a file as plain data, or undefined if it does not parse. */
export function documentsIn(format: FormatName, text: string): unknown[] | undefined {
  const bare = unwrapped(text);
  return readResult(formatFor({ format }, bare), bare)
    ?.entries.all()
    .map(({ value }) => toValue(value));
}

export function valueAt(data: unknown, ...keys: readonly (string | number)[]): unknown {
  let value = data;
  for (const key of keys)
    value = typeof value === "object" && value !== null && Object.hasOwn(value, key) ? Object(value)[key] : undefined;
  return value;
}

/** The members of what should be an object. */
export function membersOf(data: unknown, ...keys: readonly (string | number)[]): Map<string, unknown> {
  const value = valueAt(data, ...keys);
  return new Map(typeof value === "object" && value !== null ? Object.entries(value) : []);
}

/** The strings among the members of what should be an array. */
export function stringsAt(data: unknown, ...keys: readonly (string | number)[]): string[] {
  return [...membersOf(data, ...keys).values()].filter((each) => typeof each === "string");
}

export function stringAt(data: unknown, ...keys: readonly (string | number)[]): string | undefined {
  const value = valueAt(data, ...keys);
  return typeof value === "string" ? value : undefined;
}
