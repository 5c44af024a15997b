import { listIndex, type WorkChange } from "../git/changes.js";
import { privateCommit } from "../git/objects.js";
import type { ScratchIndex } from "../git/scratch-index.js";
import { diffTrees } from "../git/store.js";
import { groupBy } from "../merge/basics/group.js";
import { folded } from "../merge/basics/paths.js";
import { isRegular, reversed, type TreeEdit } from "../merge/tree/snapshot.js";
import { companionNames } from "../store/companion-file.js";
import { statOf } from "../store/files.js";
import { cannotTellApart } from "../workspace/checkout.js";
import type { Indexed, LocalBranch } from "./branch.js";
import { type LeftOut, leftOutFiles } from "./left-out.js";
import { Rules } from "./rules.js";

export const STAGED_REF = "refs/steadystate/staged";

/** What the user has, and which of it is to be shared. */
export interface OwnWork {
  changes: WorkChange[];
  rules: Rules;
  /** What a commit of the work holds. */
  shared: Indexed;
  /** From the branch's commit to `shared`. */
  edits: TreeEdit[];
  /** The files that a checkout may replace, as git reads them now. It differs from `shared` only by arriving rules. */
  disk: Indexed;
  leftOut: LeftOut[];
  /** Files that someone stopped sharing: they were deleted on the remote and are ignored. They stay on disk. */
  unshared: TreeEdit[];
}

/** Takes into `index`, a copy of the real one, those of `all` its changes that are to be shared. */
export async function readOwnWork(
  branch: LocalBranch,
  index: ScratchIndex,
  all: readonly WorkChange[],
  remote: { canonical?: string; bases: string[]; incoming: readonly TreeEdit[] },
): Promise<OwnWork> {
  const { repo } = branch;
  const head = branch.treeish(branch.head);
  const rules = await Rules.arriving(branch, all, remote);
  const companions = companionNames(repo);
  const untracked = all.filter(({ work }) => work === "untracked").map(({ path }) => path);
  const ignored = rules.ignored(rules.areNew ? untracked : []);
  const changes = all.filter(
    ({ path, work }) => !companions.includes(path) && !(work === "untracked" && ignored.has(path)),
  );
  const leftOut = leftOutFiles(branch, changes, { rules, incoming: remote.incoming });
  const names = new Set(leftOut.map(({ file }) => file));
  const taken = changes.filter(({ path }) => !names.has(path));
  requireOwnNames(branch, index, taken);
  const { tree, edits } = index.snapshot(head, companions, taken);

  const unshared = unsharedFiles(branch, rules, remote.incoming, edits);
  const isUnshared = (edit: TreeEdit): boolean => unshared.some(({ path }) => path === edit.path);
  const corrections = [
    ...edits.filter(isUnshared).map(reversed),
    ...underNewRules(
      branch,
      rules,
      edits.filter((edit) => !isUnshared(edit)),
    ),
  ];
  const shared = branch.withEdits({ index, tree }, corrections, "shared");
  const disk = branch.withEdits({ index, tree }, unshared, "disk");
  const sharedEdits = shared.tree === tree ? edits : diffTrees(repo, head, shared.tree);
  return { changes, rules, shared, edits: sharedEdits, disk, leftOut, unshared };
}

/** Where two shared names are one file on this disk, one of them always looks edited, and would get the other's text. */
function requireOwnNames({ repo, settings }: LocalBranch, index: ScratchIndex, changes: readonly WorkChange[]): void {
  const edited = changes.filter(({ work }) => work === "edited");
  if (edited.length === 0 || !["core.ignorecase", "core.precomposeunicode"].some((key) => settings.isEnabled(key)))
    return;
  const spellings = groupBy(listIndex(index.git), ({ path }) => folded(path));
  for (const { path } of edited) {
    const inodeOf = (name: string): number | undefined => statOf(repo.onDisk(name))?.ino;
    const twin = spellings
      .get(folded(path))
      ?.find((each) => each.path !== path && inodeOf(each.path) === inodeOf(path));
    if (twin) throw cannotTellApart([path, twin.path]);
  }
}

function unsharedFiles(
  { repo }: LocalBranch,
  rules: Rules,
  incoming: readonly TreeEdit[],
  own: readonly TreeEdit[],
): TreeEdit[] {
  const gone = new Set(own.filter(({ file }) => !file).map(({ path }) => path));
  const deleted = incoming.filter(
    ({ path, file }) => !file && !gone.has(path) && statOf(repo.onDisk(path))?.isDirectory() === false,
  );
  const ignored = rules.ignored(deleted.map(({ path }) => path));
  return deleted.filter(({ path }) => ignored.has(path));
}

/**
 * Reads files again whose way into the repository changes in this sync, so that an arriving LFS or encryption rule
 * holds for them. A tracked file keeps the encoding and line ends that it was checked out with.
 */
function underNewRules({ repo }: LocalBranch, rules: Rules, edits: readonly TreeEdit[]): TreeEdit[] {
  const files = edits.filter(({ path, file }) => rules.areNew && isRegular(file) && statOf(repo.onDisk(path)));
  const pathsOf = (some: readonly TreeEdit[]): string[] => some.map(({ path }) => path);
  const filtered = rules.changing(pathsOf(files), "filter");
  const converted = rules.changing(pathsOf(files.filter(({ old }) => !old)), "working-tree-encoding", "text", "eol");
  return files.flatMap(({ path, file }) => {
    if (!file || !(filtered.has(path) || converted.has(path))) return [];
    const id = rules.git.line(["hash-object", "-w", `--path=${path}`, "--", `${repo.root}/${path}`]);
    return [{ path, old: file, file: { mode: file.mode, id } }];
  });
}

/**
 * A version that was staged and then edited again exists only in the index, which a sync replaces. It was not meant
 * to be shared, so it goes into the log of a private ref. Gives the files concerned.
 */
export function keepStagedVersions(branch: LocalBranch, changes: readonly WorkChange[]): string[] {
  const files = changes.filter(
    ({ isStaged, index, work }) => isStaged && index && ["edited", "deleted"].includes(work),
  );
  if (files.length === 0) return [];
  const message = "Staged before a sync";
  const commit = privateCommit(branch.repo, branch.scratch("staged").writeTree(), [branch.head], message);
  branch.repo.bytes(["update-ref", "--create-reflog", "-m", message, STAGED_REF, commit]);
  return files.map(({ path }) => path);
}
