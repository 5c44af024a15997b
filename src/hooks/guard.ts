import { join } from "node:path";
import type { Repository } from "../git/repository.js";
import { pathArgument, printable } from "../report/escape.js";
import { companionName, deleteCompanion, liveCompanions, tidyCompanions } from "../store/companion.js";
import { parseObject, readText } from "../store/files.js";

/** Why a commit must not be made now; nothing if it may. A JSON file with open conflicts looks finished. */
export function guardCommit(repo: Repository, hook: string): string[] {
  for (const { file } of liveCompanions(repo)) {
    const conflicts = parseObject(readText(join(repo.root, companionName(file))))?.conflicts;
    if (Array.isArray(conflicts) && conflicts.length === 0) deleteCompanion(repo, file);
  }
  // Only pre-commit runs early enough for a change to the index to count.
  const { live, staged } = tidyCompanions(repo, hook === "pre-commit");
  if (live.length > 0) {
    return [
      ...live.map(({ file }) => `${printable(file)} has open conflicts, listed in ${printable(companionName(file))}`),
      "run `steadystate resolve`, or delete the .conflicts file if you have settled them by hand",
    ];
  }
  return staged.map(
    (name) => `${printable(name)} must not be committed; run: git rm --cached -- ${pathArgument(name)}`,
  );
}
