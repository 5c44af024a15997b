import type { Versions } from "../sides.js";
import {
  type CopyName,
  contested,
  mergeBaseSnapshots,
  mergeSnapshots,
  type PolicyFor,
  type TreeMerge,
} from "./merge.js";
import type { Snapshot, TreeFile } from "./snapshot.js";

/** A repository, as far as a merge needs one. Git itself and isomorphic-git each provide it. */
export interface Store {
  /** The best common ancestors of `commit` and a merge of all the `others`. */
  mergeBases(commit: string, others: readonly string[]): Promise<string[]>;
  /** For each commit or tree, its files at the paths where any two of them differ. */
  snapshots(treeishes: readonly string[]): Promise<Snapshot[]>;
  /** Fills in `content`. */
  load(files: readonly TreeFile[]): Promise<void>;
}

export interface MergeRequest {
  local: string;
  remote: string;
  /** None for unrelated histories. */
  bases: readonly string[];
  /** Asked once per merge of trees, with every path whose policy may be needed. */
  policies: (paths: readonly string[]) => PolicyFor;
  copyName?: CopyName;
}

/** How to build a virtual base: each commit is merged into those before it, over the base that they have with it. */
type Recipe = { commit: string; over: Recipe }[];

/** Merges two commits or trees. Only what changed is read. */
export async function mergeCommits(
  store: Store,
  request: MergeRequest,
): Promise<TreeMerge & { trees: Versions<Snapshot> }> {
  const commits = new Set([request.local, request.remote]);
  const recipeFor = async (bases: readonly string[]): Promise<Recipe> => {
    const recipe: Recipe = [];
    // Oldest first, as git does.
    for (const commit of bases.toReversed()) {
      const earlier = recipe.map((step) => step.commit);
      commits.add(commit);
      recipe.push({ commit, over: earlier.length > 0 ? await recipeFor(await store.mergeBases(commit, earlier)) : [] });
    }
    return recipe;
  };
  const recipe = await recipeFor(request.bases);

  // With no base, files that both sides have alike are left out, and that is how they merge.
  const loaded = await store.snapshots([...commits]);
  const snapshots = new Map([...commits].map((commit, index) => [commit, loaded[index]]));
  const snapshotOf = (commit: string): Snapshot => snapshots.get(commit) as Snapshot;
  const prepare = async (trees: Versions<Snapshot>): Promise<PolicyFor> => {
    const { paths, files } = contested(trees);
    await store.load(files);
    return request.policies(paths);
  };
  const build = async ([first, ...rest]: Recipe): Promise<Snapshot> => {
    let merged: Snapshot = first ? snapshotOf(first.commit) : new Map();
    for (const { commit, over } of rest) {
      // Disputes between the bases of the bases were theirs to settle.
      const base = new Map([...(await build(over))].map(([path, { bases: _, ...file }]) => [path, file]));
      const trees = { base, local: merged, remote: snapshotOf(commit) };
      merged = mergeBaseSnapshots(trees, await prepare(trees));
    }
    return merged;
  };

  const trees = { base: await build(recipe), local: snapshotOf(request.local), remote: snapshotOf(request.remote) };
  return { ...mergeSnapshots(trees, await prepare(trees), request.copyName), trees };
}
