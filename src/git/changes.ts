import { SUBMODULE_MODE, type TreeFile } from "../merge/tree/snapshot.js";
import { type Git, isUtf8 } from "./run.js";
import { fileOf } from "./store.js";

/** Beyond this many paths it is cheaper to list all than to have git match each against the list. */
const MAX_PATHSPECS = 100;

/** A path that is not the same in HEAD, the index and the work tree. */
export interface WorkChange {
  path: string;
  head?: TreeFile;
  index?: TreeFile;
  /** Whether the index differs from HEAD. */
  isStaged: boolean;
  /** How the work tree differs from the index. `repository` is a submodule that moved, or a new nested repository. */
  work: "same" | "edited" | "deleted" | "untracked" | "repository" | "unmerged";
}

/** What `git status` lists, whatever its settings. It refreshes the index, so `git` should have a scratch one. */
export function listChanges(git: Git): WorkChange[] {
  const options = ["--porcelain=v2", "-z", "--untracked-files=all", "--no-renames", "--ignore-submodules=dirty"];
  return git.fields(["status", ...options]).flatMap((field): WorkChange[] => {
    if (field.startsWith("? ")) {
      const path = field.slice(2).replace(/\/$/, "");
      return [{ path, isStaged: false, work: field.endsWith("/") ? "repository" : "untracked" }];
    }
    if (field.startsWith("u "))
      return [{ path: field.split(" ").slice(10).join(" "), isStaged: false, work: "unmerged" }];
    if (!field.startsWith("1 ")) return [];
    const [, [staged, unstaged], , headMode, indexMode, workMode, headId, indexId, ...words] = field.split(" ");
    const kind = workMode === SUBMODULE_MODE ? "repository" : unstaged === "D" ? "deleted" : "edited";
    return [
      {
        path: words.join(" "),
        head: fileOf(headMode, headId),
        index: fileOf(indexMode, indexId),
        isStaged: staged !== ".",
        work: unstaged === "." ? "same" : kind,
      },
    ];
  });
}

/**
 * The paths in the index: all, or `only` some. A hidden one is marked skip-worktree or assume-unchanged, so git does
 * not look at its file.
 */
export function listIndex(git: Git, only: readonly string[] = []): { path: string; isHidden: boolean }[] {
  const wanted = new Set(only);
  const fits = only.length <= MAX_PATHSPECS && only.every(isUtf8);
  return git
    .fields(["--literal-pathspecs", "ls-files", "-v", "-z", "--", ...(fits ? only : [])])
    .filter((field) => only.length === 0 || wanted.has(field.slice(2)))
    .map((field) => ({ path: field.slice(2), isHidden: field[0] !== "H" }));
}

/** Those that git does not look at: of all paths in the index, or `only` some. */
export function hiddenPaths(git: Git, only?: readonly string[]): string[] {
  return listIndex(git, only).flatMap(({ path, isHidden }) => (isHidden ? [path] : []));
}
