import { rmSync } from "node:fs";
import { join } from "node:path";
import { privateCommit, writeTreeWith } from "../git/objects.js";
import { diffTrees, loadFiles } from "../git/store.js";
import { sameBytes } from "../merge/encoding/encoding.js";
import { SteadystateError } from "../merge/model/errors.js";
import { type Descent, grewFrom } from "../merge/tree/descent.js";
import { contentOf, isRegular, reversed, sameFile, type TreeEdit, type TreeFile } from "../merge/tree/snapshot.js";
import { statOf } from "../store/files.js";
import { type Refresh, readJournal, writeJournal } from "../store/sync-journal.js";
import { WORKTREE_FOLDER } from "../store/watermark.js";
import type { LocalBranch } from "./branch.js";

/** What to merge over, where the work tree holds changes from the remote that the branch's history lacks. */
interface TrueBases {
  bases: string[];
  /** Files that may hold a part of such changes, and what each seems to have grown from. */
  doubts: Map<string, Descent>;
}

/**
 * Files get ahead of their branch when a sync is cut short, and when a synced commit is amended or reset away. Merging
 * them over the branch's own base would say those changes twice. Any git command may have run since, so each file is
 * judged by its content.
 */
export function trueBases(
  branch: LocalBranch,
  { tip, tree, canonical, bases }: { tip: string | undefined; tree: string; canonical: string; bases: string[] },
): TrueBases {
  const { repo } = branch;
  const once = tip && repo.optionalLine(["merge-base", "--fork-point", branch.ref, canonical]);
  const rewound = once && !bases.includes(once) ? [{ from: bases[0] ?? null, to: once, of: once }] : [];
  const cutShort = readRefreshes(branch).filter(
    ({ state, of }) => state !== "planned" && repo.isAncestor(of, canonical),
  );
  const doubts: TrueBases["doubts"] = new Map();
  const ahead = new Map<string, string>();
  for (const refresh of [...rewound, ...cutShort]) {
    if (tip && repo.isAncestor(refresh.of, tip)) continue;
    for (const { path, old, file, now } of compare(branch, refresh, tree)) {
      const origin = grewFrom(old, file, now);
      const known = ahead.get(path);
      if (origin !== "newer") doubts.set(path, doubts.get(path) === "unknown" ? "unknown" : origin);
      else if (!known || !repo.isAncestor(refresh.of, known)) {
        ahead.set(path, refresh.of);
        doubts.delete(path);
      }
    }
  }
  if (ahead.size === 0) return { bases, doubts };

  const advanced = (base: string | undefined): string => {
    const index = branch.scratch("base");
    index.git.bytes(["read-tree", branch.treeish(base)]);
    for (const of of new Set(ahead.values()))
      index.apply(diffTrees(repo, branch.treeish(base), of).filter(({ path }) => ahead.get(path) === of));
    return privateCommit(repo, index.writeTree(), [base], "What the files grew from");
  };
  return { bases: (bases.length > 0 ? bases : [undefined]).map(advanced), doubts };
}

/** Without those that are so old that git has pruned their objects. */
function readRefreshes({ repo }: LocalBranch): Refresh[] {
  const exists = (object: string | null): boolean => !object || repo.hasObject(object);
  return (readJournal(repo) ?? []).filter(({ from, to, of }) => [from, to, of].every(exists));
}

/** The edits of a refresh whose file in `tree` is no longer the old one, with the content that judging them takes. */
function compare(
  branch: LocalBranch,
  { from, to }: Pick<Refresh, "from" | "to">,
  tree: string,
): (TreeEdit & { now: TreeFile | undefined })[] {
  const start = branch.treeish(from);
  const current = new Map(diffTrees(branch.repo, start, tree).map(({ path, file }) => [path, file]));
  const edits = diffTrees(branch.repo, start, to)
    .filter(({ path }) => current.has(path))
    .map((edit) => ({ ...edit, now: current.get(edit.path) }));
  const unclear = edits.flatMap(({ old, file, now }) => (sameFile(file, now) ? [] : [old, file, now]));
  loadFiles(branch.repo, unclear.filter(isRegular) as TreeFile[]);
  return edits;
}

/**
 * Puts right whatever an unfinished sync left in the work tree that would pass for the user's edit. Refuses if its
 * files were carried over to another branch. Gives false if no sync is unfinished.
 */
export function mendWorkTree(branch: LocalBranch, mayWrite: boolean): boolean {
  const { repo, head } = branch;
  const refreshes = readRefreshes(branch);
  for (const refresh of refreshes) {
    const isOwn = refresh.branch === branch.name || !repo.commit(`refs/heads/${refresh.branch}`);
    const isRecorded = !!head && repo.isAncestor(refresh.of, head);
    const index = branch.scratch("mended");
    const planned = diffTrees(repo, branch.treeish(refresh.from), refresh.to);
    const paths = new Set(planned.map(({ path }) => path));
    const changes = index.changes().filter(({ path }) => paths.has(path));
    const { tree, edits: uncommitted } = index.snapshot(branch.treeish(head), [], changes);
    const found = compare(branch, refresh, tree);
    const written = new Set(
      found.flatMap(({ path, old, file, now }) => (grewFrom(old, file, now) === "newer" ? [path] : [])),
    );
    const rewrite = (edits: readonly TreeEdit[]): void => {
      const failure = branch.checkout({ index, tree }, writeTreeWith(repo, tree, edits), edits).run();
      if (failure) throw failure;
    };

    if (!isOwn && !isRecorded && refresh.state !== "planned" && uncommitted.some(({ path }) => written.has(path))) {
      const message = `a sync of the branch '${refresh.branch}' was cut short, and its files are still here`;
      throw new SteadystateError("E_INPUT", message, "Switch back to that branch and sync there first.");
    }
    if (!isOwn || !mayWrite || refresh.state === "written") continue;
    if (isRecorded) {
      // The branch was moved on without its files, as by `git reset origin/main`.
      const changed = new Set(found.map(({ path }) => path));
      rewrite(uncommitted.filter(({ path }) => paths.has(path) && !changed.has(path)).map(reversed));
    } else if (refresh.state === "writing") {
      // A file is missing for a moment, and where there are no links it is then copied in.
      const torn = found.filter(({ file, now }) => (now ? isBeginningOf(now, file) : file));
      rewrite(torn.map(({ path, file, now }) => ({ path, old: now, file })));
      refresh.state = torn.length + written.size > 0 ? "written" : "planned";
      writeJournal(repo, refreshes);
    }
  }
  return refreshes.length > 0;
}

function isBeginningOf(part: TreeFile, whole: TreeFile | undefined): boolean {
  if (!isRegular(part) || !isRegular(whole) || part.id === whole?.id) return false;
  return sameBytes(contentOf(part), contentOf(whole).subarray(0, contentOf(part).length));
}

/** Keeps only what another branch still needs. */
export function closeJournal({ repo, name }: LocalBranch): void {
  const journal = readJournal(repo);
  if (!journal) return;
  const isNeeded = ({ branch, of }: Refresh): boolean => {
    const head = branch === name ? undefined : repo.commit(`refs/heads/${branch}`);
    return head !== undefined && !repo.isAncestor(of, head);
  };
  // Under journal version 1, incoming files waited in this folder.
  if (statOf(join(repo.root, WORKTREE_FOLDER))?.isDirectory())
    rmSync(join(repo.root, WORKTREE_FOLDER, "steadystate-staging"), { recursive: true, force: true });
  writeJournal(repo, journal.filter(isNeeded));
}
