import { dataOf, syntaxErrorIn, valueAt } from "../merge/data/values-by-path.js";
import { sameBytes, textIn } from "../merge/encoding/encoding.js";
import type { FileResult } from "../merge/file.js";
import { markerSize } from "../merge/markers/printer.js";
import { type Conflict, conflictType, settledAs, WHOLE_FILE } from "../merge/model/result.js";
import { mapVersions, SIDES } from "../merge/model/sides.js";
import { type Conflicts, type Subject, unfinishable } from "./model.js";
import { stage } from "./write.js";

/** A file that someone has finished, and that only has to be staged. */
export function settledByHand(subject: Subject, merged?: FileResult): Conflicts {
  const { work, policy, stages, input } = subject;
  const whole: Conflict = { path: WHOLE_FILE, type: conflictType(mapVersions(stages, Boolean)) };
  const data = work && merged?.method === "keys" ? dataOf(work.content, policy) : undefined;
  // A driver that is missing leaves one side too, and looks no different from `git checkout --ours`.
  const taken = SIDES.find((side) => work && sameBytes(work.content, input[side]));
  return {
    conflicts: [],
    byHand: data && merged?.hasConflicts ? merged.conflicts : [whole],
    settle: () => ({
      open: [],
      dropped: taken && [settledAs(whole, taken)],
      valueFor: ({ path }) => (path === WHOLE_FILE ? undefined : valueAt(data?.value, path).value),
      write: () => stage(subject, work),
    }),
  };
}

/** As `settledByHand`, unless a marker is left in the file or it no longer parses. */
export function settledUnlessBroken(subject: Subject, content: Uint8Array, merged: FileResult): Conflicts {
  const { input, policy } = subject;
  const stray = strayMarker(content, [input.local, input.remote], markerSize(policy.markers));
  if (stray) return unfinishable(`a conflict marker is left: ${stray}`);
  const isData = policy.engine === "keyed" && !SIDES.some((side) => syntaxErrorIn(input[side], policy));
  const problem = isData ? syntaxErrorIn(content, policy) : undefined;
  return problem ? unfinishable(problem) : settledByHand(subject, merged);
}

/** A marker that is not the own text of one of `sources`, as it may be in a page about git. */
export function strayMarker(content: Uint8Array, sources: readonly Uint8Array[], size: number): string | undefined {
  const markers = textIn(content).match(new RegExp(`^(?:<{${size}}|>{${size}}) .*`, "gm"));
  const texts = markers ? sources.map((source) => textIn(source)) : [];
  return markers?.find((line) => !texts.some((text) => text.includes(line)));
}
