import { mergeDocument } from "../merge/document/merge.js";
import { mergeData } from "../merge/kinds/merge.js";
import { hasCode } from "../merge/model/errors.js";
import { type KeyedOptions, overlapUnder, type TextOptions } from "../merge/model/options.js";
import { type MergeResult, noticeOf } from "../merge/model/result.js";
import { conflictAsWhole } from "../merge/text/merge.js";
import { checkOptions, checkStrings, noBase } from "./check.js";

/**
 * Merges prose by its blocks, and by lines and words within a block that both sides changed. The text is read as
 * Markdown, unless `path` names another kind of file.
 * Under the default policy, `keep`, it does not conflict: where both rewrote the same words, both are kept and listed
 * in `overlaps`.
 *
 * @example
 * mergeText("The quick brown fox", "The slow brown fox", "The quick brown dog").merged; // "The slow brown dog"
 */
export function mergeText(base: string, local: string, remote: string, options: TextOptions = {}): MergeResult {
  checkStrings({ base, local, remote });
  checkOptions(options);
  try {
    return mergeDocument({ base, local, remote }, { ...options, overlap: overlapUnder(options) });
  } catch (error) {
    if (!hasCode(error, "E_LIMIT")) throw error;
    return {
      ...conflictAsWhole({ base, local, remote }, options),
      notices: [noticeOf(error)],
    };
  }
}

/**
 * Merges the source of a data file by key, in the format that `options.format` or `options.path` names.
 * Comments, order, quoting and indentation stay as they were written.
 * With conflicts, `merged` has markers, or is JSON that holds local's values: check `hasConflicts`.
 *
 * @param base - An empty string merges two files that have no common version.
 * @throws {@link SteadystateError} `E412` if `base` is missing and no resolution is given, `E413` if it does not
 * parse, `E414` if a side does not, `E415` if a value contains itself, `E_LIMIT` past the limit on nesting.
 * @example
 * mergeKeyed("a: 1\nb: 1\n", "a: 2\nb: 1\n", "a: 1\nb: 2\n", { format: "yaml" }).merged; // "a: 2\nb: 2\n"
 */
export function mergeKeyed(
  base: string | null | undefined,
  local: string,
  remote: string,
  options: KeyedOptions = {},
): MergeResult {
  checkOptions(options);
  if (base == null && !options.resolution) throw noBase();
  const versions = { base: base ?? "", local, remote };
  checkStrings(versions);
  return mergeData(versions, options);
}
