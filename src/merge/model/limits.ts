import { SteadystateError } from "./errors.js";

export const MAX_FILE_BYTES = 64 * 1024 * 1024;
export const MAX_DEPTH = 200;
/** Steps that one diff may take beyond those that grow with its input. Work, not time, so that machines agree. */
export const MAX_DIFF_WORK = 100_000_000;

export function tooLarge(): SteadystateError {
  return new SteadystateError("E_LIMIT", `the file is past the size limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`);
}

export function outOfMemory(): SteadystateError {
  return new SteadystateError("E_LIMIT", "Node ran out of memory");
}

export function tooDeep(): SteadystateError {
  return new SteadystateError("E_LIMIT", `the data is nested past the limit of ${MAX_DEPTH} levels`);
}

export function tooMuchWork(): SteadystateError {
  return new SteadystateError("E_LIMIT", `the diff is past the work limit of ${MAX_DIFF_WORK / 1e6} million steps`);
}
