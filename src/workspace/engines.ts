import { mergeLinesByGit } from "../git/line-merge.js";
import { mergeFile, mergePastLimit } from "../merge/file.js";
import { hasCode } from "../merge/model/errors.js";
import { MERGED_BASES_MARKERS } from "../merge/text/merged-bases.js";
import type { Engines, PathOutcome } from "../merge/tree/merge.js";
import { describeNotice } from "../report/describe.js";
import { apart } from "./apart.js";

/** A line for each file that got a coarser merge because of a limit. */
export function limitWarnings(outcomes: readonly PathOutcome[]): string[] {
  return outcomes.flatMap(({ path, result }) =>
    (result?.notices ?? []).filter(({ code }) => code === "E_LIMIT").map((notice) => describeNotice(path, notice)),
  );
}

/** As in a driver, a file that is past a limit or too much for the memory gets git's line merge. */
export const WITH_FALLBACK: Engines = {
  mergeFile(input, policy) {
    if (policy.engine === "binary") return mergeFile(input, policy);
    try {
      return apart("mergeFile", input, policy);
    } catch (error) {
      if (!hasCode(error, "E_LIMIT")) throw error;
      // With several bases the lines would be merged in this process, which has no more memory than that one.
      return mergePastLimit({ ...input, bases: undefined }, { ...policy, lineMerge: mergeLinesByGit }, error);
    }
  },

  mergeBases(input, policy) {
    try {
      return apart("mergeBases", input, policy);
    } catch (error) {
      if (!hasCode(error, "E_LIMIT")) throw error;
      return mergeLinesByGit(input, { engine: "lines", markers: MERGED_BASES_MARKERS })?.content ?? input.base;
    }
  },
};
