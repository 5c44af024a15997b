import type { Versions } from "../merge/sides.js";
import type { TreeMerge } from "../merge/tree/merge.js";
import type { Snapshot } from "../merge/tree/snapshot.js";
import { isDebugging } from "../report/debug.js";
import { printable } from "../report/escape.js";

/** Under `STEADYSTATE_DEBUG_MERGE=1`, says what a tree merge compared and decided. */
export function debugTreeMerge({ trees, outcomes }: TreeMerge & { trees: Versions<Snapshot> }): void {
  if (!isDebugging()) return;
  const { base, local, remote } = trees;
  console.error(
    `steadystate: debug: tree sizes, counting paths that differ: base ${base.size}, local ${local.size}, remote ${remote.size}`,
  );
  for (const { path, type, source, result } of outcomes) {
    console.error(
      `steadystate: debug: ${printable(path)}: ${result?.hasConflicts ? "conflict" : `${type}, ${source}`}`,
    );
  }
}
