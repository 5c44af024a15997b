import { rmSync } from "node:fs";
import { join } from "node:path";
import { nulList } from "../git/run.js";
import { decode, sameBytes } from "../merge/encoding.js";
import { type Conflict, conflictType, WHOLE_FILE } from "../merge/result.js";
import { mapVersions, SIDES, type Version } from "../merge/sides.js";
import { isRegular, SUBMODULE_MODE } from "../merge/tree/snapshot.js";
import { statOf, writeAtomically } from "../store/files.js";
import { type ConflictedFile, type Subject, settledByHand } from "./model.js";

/** A conflict that is settled by taking one version: a binary file, a symlink, a deletion against an edit. */
export function wholeFile(subject: Subject): ConflictedFile {
  const { path, stages, input, work } = subject;
  const present = SIDES.filter((side) => stages[side]);
  const untouched = present.length === 2 ? (["local", subject.ours] as const) : present;
  const isPlain = present.every((side) => isRegular(stages[side]));
  const wasEdited = work !== undefined && !untouched.some((side) => sameBytes(work, input[side]));
  if (present.length === 0 || (isPlain && present.length === 2 && wasEdited)) return settledByHand(path);

  const isBinary = present.length === 2 && isPlain;
  const type =
    stages.base || present.length === 2
      ? conflictType(mapVersions(stages, Boolean))
      : present[0] === "local"
        ? "modify_delete"
        : "delete_modify";
  const conflict: Conflict = {
    path: WHOLE_FILE,
    type,
    reason: input.bases ? "disputed" : isBinary ? "binary" : undefined,
  };
  for (const version of ["base", ...present] as const) {
    const stage = stages[version];
    if (!stage) continue;
    const kind = stage.mode === SUBMODULE_MODE ? `commit ${stage.id.slice(0, 12)}` : `${input[version].length} bytes`;
    conflict[version] = stage.mode.startsWith("120") ? `link to ${decode(input[version])?.text}` : kind;
  }

  return {
    path,
    conflicts: [conflict],
    settle(choices) {
      const choice = choices.get(WHOLE_FILE);
      const version = choice === "both" ? (present.length === 1 ? present[0] : undefined) : choice;
      if (typeof version !== "string") return { open: [conflict], keptByHand: [], write: () => undefined };
      // A file that was edited since the merge stopped is the only copy of that edit.
      if (wasEdited)
        return { open: [], keptByHand: version === present[0] ? [] : [WHOLE_FILE], write: () => undefined };
      return { open: [], keptByHand: [], write: () => take(subject, version) };
    },
  };
}

function take({ repo, path, stages, input }: Subject, version: Version): void {
  const stage = stages[version];
  const target = join(repo.root, path);
  if (!stage) {
    if (statOf(target)?.isDirectory() === false) rmSync(target);
    repo.bytes(["update-index", "--force-remove", "-z", "--stdin"], nulList([path]));
  } else if (isRegular(stage) && statOf(target)?.isFile()) {
    writeAtomically(target, input[version], stage.mode === "100755" ? 0o755 : 0o644);
  } else {
    repo.bytes(["update-index", "-z", "--index-info"], nulList([`${stage.mode} ${stage.id} 0\t${path}`]));
    if (stage.mode !== SUBMODULE_MODE) repo.bytes(["checkout-index", "--force", "-z", "--stdin"], nulList([path]));
  }
}
