import type { Versions } from "../model/sides.js";
import { mergeBasePairing, mergePairing, type PolicyFor, type TreeMerge, type TreeRules } from "./merge.js";
import { filesAt, needsOf, type Pairing, unread } from "./pairing.js";
import { pairByLikeness, renameCandidates } from "./renames.js";
import type { Snapshot, TreeFile } from "./snapshot.js";

/** A repository, as far as a merge without git needs one. */
export interface Store {
  /** The best common ancestors of `commit` and a merge of all the `others`. */
  mergeBases(commit: string, others: readonly string[]): Promise<string[]>;
  /** For each commit, its files. A folder that is the same in all may be given as one entry. */
  snapshots(commits: readonly string[]): Promise<Snapshot[]>;
  /** Fills in `content`. */
  load(files: readonly TreeFile[]): Promise<void>;
}

export interface MergeRequest {
  local: string;
  remote: string;
  /** None for unrelated histories. */
  bases: readonly string[];
  /** Asked once per merge of trees, with every path whose policy may be needed. */
  policies: (paths: readonly string[]) => PolicyFor | Promise<PolicyFor>;
}

/** How to build a virtual base: each commit is merged into those before it, over the base that they have with it. */
export type Recipe = { commit: string; over: Recipe }[];

export async function recipeFor(bases: readonly string[], mergeBases: Store["mergeBases"]): Promise<Recipe> {
  const recipe: Recipe = [];
  // Oldest first, as git does.
  for (const commit of bases.toReversed()) {
    const earlier = recipe.map((step) => step.commit);
    const over = earlier.length > 0 ? await recipeFor(await mergeBases(commit, earlier), mergeBases) : [];
    recipe.push({ commit, over });
  }
  return recipe;
}

function commitsIn(recipe: Recipe): string[] {
  return recipe.flatMap(({ commit, over }) => [commit, ...commitsIn(over)]);
}

/** Merges two commits without git. Only what changed is read. */
export async function mergeCommits(store: Store, request: MergeRequest): Promise<TreeMerge> {
  const recipe = await recipeFor(request.bases, (commit, others) => store.mergeBases(commit, others));
  const commits = [...new Set([request.local, request.remote, ...commitsIn(recipe)])];
  const loaded = await store.snapshots(commits);
  const snapshotOf = (commit: string): Snapshot => loaded[commits.indexOf(commit)];
  const prepare = async (trees: Versions<Snapshot>): Promise<[Pairing, TreeRules]> => {
    await store.load(unread(renameCandidates(trees).map((path) => filesAt(trees, path))));
    const pairing = pairByLikeness(trees);
    const { paths, files } = needsOf(pairing);
    await store.load(files);
    return [pairing, { policyFor: await request.policies(paths) }];
  };
  const build = async ([first, ...rest]: Recipe): Promise<Snapshot> => {
    let merged: Snapshot = first ? snapshotOf(first.commit) : new Map();
    for (const { commit, over } of rest) {
      const trees = { base: await build(over), local: merged, remote: snapshotOf(commit) };
      merged = mergeBasePairing(...(await prepare(trees)));
    }
    return merged;
  };

  const trees = { base: await build(recipe), local: snapshotOf(request.local), remote: snapshotOf(request.remote) };
  return mergePairing(...(await prepare(trees)));
}
