import { isDeepStrictEqual } from "node:util";
import { loadAll } from "js-yaml";
import { getStaticTOMLValue, parseTOML } from "toml-eslint-parser";
import { mapVersions, type Versions } from "../../src/merge/sides.js";

// Reads results with other parsers than the merge does, so that it can find the merge's own mistakes.

export type Kind = "JSON" | "YAML" | "TOML" | "Text";

const UNREADABLE = Symbol("unreadable");

/** JSON is read as YAML too, because only that parser objects to a key that occurs twice. */
function read(kind: Kind, text: string, allowDuplicates: boolean): unknown {
  try {
    if (kind === "TOML") return getStaticTOMLValue(parseTOML(text));
    if (kind === "YAML") return { ...loadAll(text, { json: allowDuplicates }) };
    const value = JSON.parse(text);
    if (!allowDuplicates) loadAll(text.replaceAll("\t", " "));
    return value;
  } catch {
    return UNREADABLE;
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function holdsEveryChange(values: Versions<unknown>, merged: unknown): boolean {
  const changed = [values.local, values.remote].filter((value) => !isDeepStrictEqual(value, values.base));
  if (changed.length < 2 || isDeepStrictEqual(changed[0], changed[1]))
    return isDeepStrictEqual(merged, changed.length > 0 ? changed[0] : values.base);
  if (!isObject(merged) || !changed.every(isObject))
    return Array.isArray(merged) || (typeof merged === "string" && merged.includes("\n"));
  const at = (value: unknown, key: string): unknown =>
    isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return [...changed, merged].flatMap(Object.keys).every((key) =>
    holdsEveryChange(
      mapVersions(values, (value) => at(value, key)),
      at(merged, key),
    ),
  );
}

/** `invalid`: it does not parse, or has a key twice, and no input did. `lost`: one side's new value or word is missing. */
export function damageIn(kind: Kind, inputs: Versions<string>, merged: string): "invalid" | "lost" | undefined {
  if (kind === "Text") {
    const wordsOf = (text: string): string[] => text.match(/\p{L}+/gu) ?? [];
    const old = new Set(wordsOf(inputs.base));
    return wordsOf(`${inputs.local} ${inputs.remote}`).every((word) => old.has(word) || merged.includes(word))
      ? undefined
      : "lost";
  }
  const values = mapVersions(inputs, (text) => read(kind, text, true));
  if (Object.values(values).includes(UNREADABLE)) return undefined;
  const hadDuplicates = Object.values(inputs).some((text) => read(kind, text, false) === UNREADABLE);
  const result = read(kind, merged, hadDuplicates);
  if (result === UNREADABLE) return "invalid";
  return holdsEveryChange(values, result) ? undefined : "lost";
}
