import { SteadystateError } from "../model/errors.js";

/** Names that are, or on Windows or macOS stand for, the git folder. */
const GIT_FOLDER = /^(?:\.git|git~1)[. ]*(?::.*)?$/i;
const IGNORED_BY_HFS = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;

/** Refuses paths from another repository that would lead out of the work tree or into the git folder. */
export function checkIncomingPaths(paths: Iterable<string>): void {
  const isUnsafe = (part: string): boolean =>
    part === "" || part === "." || part === ".." || GIT_FOLDER.test(part.replace(IGNORED_BY_HFS, ""));
  for (const path of paths) {
    if (path.split("/").some(isUnsafe) || path.split(/[/\\]/).some((part) => part !== "" && isUnsafe(part)))
      throw refusedPath(path, "it leads out of the work tree or into .git");
  }
}

function refusedPath(path: string, why: string): SteadystateError {
  const hint = "Nothing was changed. The path must be removed on the other side.";
  return new SteadystateError("E_INPUT", `refusing the incoming path '${path}': ${why}`, hint);
}
