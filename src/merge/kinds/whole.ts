import type { CommonOptions } from "../model/options.js";
import { type Conflict, emptyReport, type MergeResult, settledAs, WHOLE_FILE } from "../model/result.js";
import { VERSIONS, type Version, type Versions } from "../model/sides.js";

/** For a file that can only be taken whole: the version that a choice names, or else local's and a conflict. */
export function takeWhole(
  versions: Versions<{ length: number }>,
  about: Pick<Conflict, "reason" | "hint">,
  { choose, resolution }: CommonOptions,
): Omit<MergeResult, "merged"> & { taken: Version } {
  const type = versions.base.length === 0 ? "add_add" : "modify_modify";
  const conflict: Conflict = { path: WHOLE_FILE, type, ...about };
  const choice = choose?.(conflict) ?? resolution;
  const taken = VERSIONS.find((version) => version === choice);
  const result = emptyReport("words");
  return taken
    ? { ...result, taken, settled: [settledAs(conflict, taken)] }
    : { ...result, taken: "local", conflicts: [conflict], hasConflicts: true };
}
