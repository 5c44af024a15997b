import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { deserialize, getHeapStatistics, serialize } from "node:v8";
import { mergeLinesByGit } from "../git/line-merge.js";
import { runNode } from "../git/run.js";
import { ExactNumber, mergeKeyedVersions } from "../merge/data/data.js";
import { textIn } from "../merge/encoding/encoding.js";
import { type FileInput, mergeBases, mergeFile } from "../merge/file.js";
import { type ErrorCode, SteadystateError } from "../merge/model/errors.js";
import { outOfMemory } from "../merge/model/limits.js";
import type { Policy } from "../merge/model/policy.js";
import { mapVersions, VERSIONS } from "../merge/model/sides.js";
import { folderWith } from "../report/command-name.js";

/** A merge takes up to about 150 times its input in memory. This leaves room for far worse. */
const WORST_GROWTH = 1000;
const SCRIPT = join("dist", "apart.cjs");

const JOBS = {
  mergeFile: (input: FileInput, policy: Policy) => mergeFile(input, { ...policy, lineMerge: mergeLinesByGit }),
  mergeBases,
  changesByKey: (input: FileInput, policy: Policy) =>
    mergeKeyedVersions(
      mapVersions(input, (bytes) => textIn(bytes)),
      policy,
    ).autoMerged,
};
type Job = keyof typeof JOBS;
type Answer = { value?: unknown; error?: [ErrorCode, string, string | undefined] };

/** Node cannot survive running out of memory. So large input gets a process of its own, whose end is an `E_LIMIT`. */
export function apart<J extends Job>(job: J, input: FileInput, policy: Policy): ReturnType<(typeof JOBS)[J]> {
  type Result = ReturnType<(typeof JOBS)[J]>;
  const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics();
  const bytes = VERSIONS.reduce((sum, version) => sum + input[version].length, 0);
  if (bytes * WORST_GROWTH < limit - used) return JOBS[job](input, policy) as Result;
  const home = folderWith(SCRIPT, dirname(fileURLToPath(import.meta.url))) ?? "";
  const output = runNode(join(home, SCRIPT), { cwd: tmpdir(), input: serialize([job, input, policy]) });
  if (!output) throw outOfMemory();
  const { value, error } = deserialize(output) as Answer;
  if (error) throw new SteadystateError(...error);
  return swapped(value, String, (boxed) => new ExactNumber(String(boxed))) as Result;
}

/** What that process makes of its input. */
export function answerTo(request: Uint8Array): Uint8Array {
  const [job, input, policy] = deserialize(request) as [Job, FileInput, Policy];
  try {
    // An object loses its class on the way, but a boxed string, which no result holds, stays one.
    return serialize({ value: swapped(JOBS[job](input, policy), ExactNumber, (number) => Object(String(number))) });
  } catch (error) {
    if (!(error instanceof SteadystateError)) throw error;
    return serialize({ error: [error.code, error.message, error.hint] });
  }
}

function swapped(value: unknown, kind: new (text: string) => object, swap: (found: object) => unknown): unknown {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (value instanceof kind) return swap(value);
  if (Array.isArray(value)) return value.map((each) => swapped(each, kind, swap));
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, swapped(each, kind, swap)]));
}
