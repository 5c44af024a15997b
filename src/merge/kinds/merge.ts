import { type KeyedRequest, mergeKeyedVersions, type Rules } from "../data/data.js";
import type { MergeResult } from "../model/result.js";
import { decide, type Versions } from "../model/sides.js";
import { isKnownName, KNOWN_RULES } from "./known.js";
import { mergeLockfile } from "./lockfiles/merge.js";
import { manifestRules } from "./manifests.js";
import { isSealed } from "./sealed.js";
import { kindOf, lockfileOf } from "./table.js";
import { takeWhole } from "./whole.js";

/** A result, and how it shows its conflicts. */
export interface ShownResult extends MergeResult {
  /** False for JSON that holds local's values. Default true. */
  hasMarkers?: boolean;
  /** `merged` is one version, untouched. */
  isWhole?: boolean;
}

/** The keyed merge, with the rules of the file's kind. Throws as the keyed merge does. */
export function mergeByKeys(texts: Versions<string>, request: KeyedRequest): ShownResult {
  return mergeKeyedVersions(texts, { ...request, rules: rulesFor(request) });
}

function rulesFor({ path = "", newer }: KeyedRequest): Rules | undefined {
  const name = kindOf(path)?.rules;
  return name && (isKnownName(name) ? KNOWN_RULES[name] : manifestRules(name, newer));
}

/** Merges the text of a data file with all that is known of its kind. */
export function mergeData(texts: Versions<string>, request: KeyedRequest): MergeResult {
  const { path = "" } = request;
  const bothChanged = decide(texts) === undefined;
  if (bothChanged && isSealed(texts, path)) {
    const { taken, ...result } = takeWhole(texts, { reason: "sealed" }, request);
    return { ...result, merged: texts[taken] };
  }
  const lockfile = bothChanged && lockfileOf(path, texts.local);
  const shown: ShownResult = lockfile ? mergeLockfile(lockfile, texts, request) : mergeByKeys(texts, request);
  const { hasMarkers: _, isWhole: __, ...result } = shown;
  return result;
}
