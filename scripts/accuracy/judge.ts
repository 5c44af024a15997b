import { isDeepStrictEqual } from "node:util";
import semver from "semver";
import type { FormatName } from "../../src/merge/model/options.js";
import { mapVersions, type Versions } from "../../src/merge/model/sides.js";
import { READERS, type Reading } from "./readers.js";

function read(format: FormatName | undefined, text: string): Reading | undefined {
  try {
    return (format && READERS[format]?.(text)) ?? { names: [] };
  } catch {
    return undefined;
  }
}

function doubled({ names }: Reading): string[] {
  const seen = new Set<string>();
  return names.filter((name) => seen.size === seen.add(name).size);
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isVersionAsHigh(merged: unknown, sides: readonly unknown[]): boolean {
  const [result, ...others] = [merged, ...sides].map((value) =>
    typeof value === "string" && /\d\.\d/.test(value) ? semver.coerce(value) : null,
  );
  return others.every((other) => result && other && semver.gte(result, other));
}

function holdsEveryChange(values: Versions<unknown>, merged: unknown): boolean {
  const changed = [values.local, values.remote].filter((value) => !isDeepStrictEqual(value, values.base));
  if (changed.length < 2 || isDeepStrictEqual(changed[0], changed[1]))
    return isDeepStrictEqual(merged, changed.length > 0 ? changed[0] : values.base);
  if (!isObject(merged) || !changed.every(isObject))
    return (
      Array.isArray(merged) || (typeof merged === "string" && merged.includes("\n")) || isVersionAsHigh(merged, changed)
    );
  const at = (value: unknown, key: string): unknown =>
    isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return [...changed, merged].flatMap(Object.keys).every((key) =>
    holdsEveryChange(
      mapVersions(values, (value) => at(value, key)),
      at(merged, key),
    ),
  );
}

/** Letters next to a digit are part of a hash or a version, not a word. */
function holdsEveryWord(inputs: Versions<string>, merged: string): boolean {
  const wordsOf = (text: string): string[] => (text.match(/[\p{L}\d]+/gu) ?? []).filter((word) => !/\d/.test(word));
  const known = new Set(wordsOf(`${inputs.base} ${merged}`));
  return wordsOf(`${inputs.local} ${inputs.remote}`).every((word) => known.has(word) || merged.includes(word));
}

/**
 * `invalid`: it does not parse, or has a name twice, and no input did. `lost`: one side's new value or word is missing;
 * a version as high as both is no loss. Without a format, only words are judged.
 */
export function damageIn(
  format: FormatName | undefined,
  inputs: Versions<string>,
  merged: string,
): "invalid" | "lost" | undefined {
  const { base, local, remote } = mapVersions(inputs, (text) => read(format, text));
  if (!base || !local || !remote) return holdsEveryWord(inputs, merged) ? undefined : "lost";
  const result = read(format, merged);
  const doubledBefore = new Set([base, local, remote].flatMap(doubled));
  if (!result || doubled(result).some((name) => !doubledBefore.has(name))) return "invalid";
  const isWhole =
    "value" in result
      ? holdsEveryChange({ base: base.value, local: local.value, remote: remote.value }, result.value)
      : holdsEveryWord(inputs, merged);
  return isWhole ? undefined : "lost";
}
