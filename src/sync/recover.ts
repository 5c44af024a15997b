import { rmSync } from "node:fs";
import { join } from "node:path";
import { diffTrees, gitStore } from "../git/store.js";
import { sameBytes } from "../merge/encoding.js";
import { SteadystateError } from "../merge/errors.js";
import { grewFrom } from "../merge/tree/descent.js";
import { contentOf, isRegular, sameFile, type TreeEdit, type TreeFile } from "../merge/tree/snapshot.js";
import { statOf } from "../store/files.js";
import { type Refresh, readJournal, writeJournal } from "../store/sync-journal.js";
import { WORKTREE_FOLDER } from "../store/watermark.js";
import type { LocalBranch } from "./branch.js";

/** What to merge over, where the work tree holds changes from the remote that the branch's history lacks. */
export interface TrueBases {
  bases: string[];
  /** Files that may hold a part of such changes, and whether that is likely. */
  doubts: Map<string, "older" | "unknown">;
}

/**
 * Files get ahead of their branch when a sync is cut short, and when a synced commit is amended or reset away. Merging
 * them over the branch's own base would say those changes twice. Any git command may have run since, so each file is
 * judged by its content.
 */
export async function trueBases(
  branch: LocalBranch,
  { tip, tree, canonical, bases }: { tip: string | undefined; tree: string; canonical: string; bases: string[] },
): Promise<TrueBases> {
  const { repo } = branch;
  const once = tip && repo.optionalLine(["merge-base", "--fork-point", branch.ref, canonical]);
  const rewound = once && !bases.includes(once) ? [{ from: bases[0] ?? null, to: once, of: once }] : [];
  const cutShort = openRefreshes(branch).filter(({ of }) => repo.isAncestor(of, canonical));
  const doubts: TrueBases["doubts"] = new Map();
  const ahead = new Map<string, string>();
  for (const refresh of [...rewound, ...cutShort]) {
    if (tip && repo.isAncestor(refresh.of, tip)) continue;
    for (const { path, old, file, now } of await compare(branch, refresh, tree)) {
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
    return branch.privateCommit(index.writeTree(), [base], "What the files grew from");
  };
  return { bases: (bases.length > 0 ? bases : [undefined]).map(advanced), doubts };
}

/** The refreshes that the branch has not caught up with. */
function openRefreshes(branch: LocalBranch): Refresh[] {
  const { repo, head } = branch;
  const exists = (object: string | null): boolean => !object || repo.attempt(["cat-file", "-e", object]).ok;
  return (readJournal(repo) ?? []).filter(
    ({ from, to, of }) => [from, to, of].every(exists) && !(head && repo.isAncestor(of, head)),
  );
}

/** The edits of a refresh whose file in `tree` is no longer the old one, with the content that judging them takes. */
async function compare(
  branch: LocalBranch,
  { from, to }: Pick<Refresh, "from" | "to">,
  tree: string,
): Promise<(TreeEdit & { now: TreeFile | undefined })[]> {
  const start = branch.treeish(from);
  const current = new Map(diffTrees(branch.repo, start, tree).map(({ path, file }) => [path, file]));
  const edits = diffTrees(branch.repo, start, to)
    .filter(({ path }) => current.has(path))
    .map((edit) => ({ ...edit, now: current.get(edit.path) }));
  const unclear = edits.flatMap(({ old, file, now }) => (sameFile(file, now) ? [] : [old, file, now]));
  await gitStore(branch.repo).load(unclear.filter(isRegular) as TreeFile[]);
  return edits;
}

/**
 * Writes again a file that a killed git had removed or only begun, lest that pass for the user's edit. Refuses if the
 * files of an unfinished sync were carried over to another branch.
 */
export async function mendWorkTree(branch: LocalBranch, mayWrite: boolean): Promise<void> {
  const { repo } = branch;
  for (const refresh of openRefreshes(branch)) {
    const isForeign = refresh.branch !== branch.name && repo.commit(`refs/heads/${refresh.branch}`) !== undefined;
    if (!isForeign && !(refresh.writing && mayWrite)) continue;
    const index = branch.scratch("mended");
    const paths = new Set(diffTrees(repo, branch.treeish(refresh.from), refresh.to).map(({ path }) => path));
    const changes = index.changes().filter(({ path }) => paths.has(path));
    const edits = await compare(branch, refresh, index.snapshot(branch.treeish(branch.head), [], changes).tree);
    if (isForeign) {
      const isCarried = ({ path, old, file, now }: (typeof edits)[number]): boolean =>
        changes.some((change) => change.path === path) && grewFrom(old, file, now) === "newer";
      if (!edits.some(isCarried)) continue;
      const message = `a sync of the branch '${refresh.branch}' was cut short, and its files are still here`;
      throw new SteadystateError("E_INPUT", message, "Switch back to that branch and sync there first.");
    }
    const torn = edits.filter(({ path, file, now }) =>
      now ? isBeginningOf(now, file) : file && !statOf(repo.onDisk(path)),
    );
    index.apply(torn);
    index.write(torn.map(({ path }) => path));
  }
  const journal = readJournal(repo);
  if (!mayWrite || !journal?.some(({ writing }) => writing)) return;
  writeJournal(
    repo,
    journal.map((refresh) => (refresh.branch === branch.name ? { ...refresh, writing: undefined } : refresh)),
  );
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
