import type { GitDriver } from "../merge/model/policy.js";

/** What `print_request` in `drivers/launch.sh` says about one file. Each field ends in a NUL. */
const FIELDS = [
  "driver",
  "base",
  "ours",
  "theirs",
  "markerSize",
  "path",
  "theirLabel",
  // Where to write the result before it is renamed over `ours`.
  "result",
  // What `git check-attr` printed. Empty if the shared process gets that from git itself.
  "attributes",
  // A line each for HEAD, ORIG_HEAD and MERGE_AUTOSTASH from `git cat-file`. Only a process's first request has them.
  "refs",
  // The package, the folder and the environment, in no fixed format. Only ever compared.
  "setting",
] as const;

export type Request = Record<(typeof FIELDS)[number], string> & { driver: GitDriver };

/** Undefined until all of the request is there. */
export function parseRequest(bytes: Buffer): Request | undefined {
  const values = bytes.toString().split("\0");
  if (values.length <= FIELDS.length) return undefined;
  return Object.fromEntries(FIELDS.map((name, index) => [name, values[index]])) as Request;
}
