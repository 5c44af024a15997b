import { textIn } from "../merge/encoding.js";
import type { FileResult } from "../merge/file.js";
import { markerSize } from "../merge/markers.js";
import { type Conflict, conflictType, WHOLE_FILE } from "../merge/result.js";
import { mapVersions, SIDES } from "../merge/sides.js";
import { dataOf, syntaxErrorIn, valueAt } from "../merge/values-by-path.js";
import { type Conflicts, type Subject, unfinishable } from "./model.js";
import { stage } from "./write.js";

/** A file that someone has finished, and that only has to be staged. */
export function settledByHand(subject: Subject, merged?: FileResult): Conflicts {
  const { work, policy, stages } = subject;
  const whole: Conflict = { path: WHOLE_FILE, type: conflictType(mapVersions(stages, Boolean)) };
  const data = work && merged?.method === "keys" ? dataOf(work.content, policy) : undefined;
  return {
    conflicts: [],
    byHand: data && merged?.hasConflicts ? merged.conflicts : [whole],
    settle: () => ({
      open: [],
      valueFor: ({ path }) => (path === WHOLE_FILE ? undefined : valueAt(data?.value, path).value),
      write: () => stage(subject, work),
    }),
  };
}

/** As `settledByHand`, unless a marker is left in the file or it no longer parses. */
export function settledUnlessBroken(subject: Subject, content: Uint8Array, merged: FileResult): Conflicts {
  const { input, policy } = subject;
  const size = markerSize(policy.markers);
  const marker = new RegExp(`^(?:<{${size}}|>{${size}}) .*`, "gm");
  const sides = SIDES.map((side) => textIn(input[side]));
  const stray = textIn(content)
    .match(marker)
    ?.find((line) => !sides.some((side) => side.includes(line)));
  if (stray) return unfinishable(`a conflict marker is left: ${stray}`);
  const isData = policy.engine === "keyed" && !SIDES.some((side) => syntaxErrorIn(input[side], policy));
  const problem = isData ? syntaxErrorIn(content, policy) : undefined;
  return problem ? unfinishable(problem) : settledByHand(subject, merged);
}
