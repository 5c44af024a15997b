import { join } from "node:path";
import { MergeTree, type RepositoryFolders } from "../git/merge-tree.js";
import { emptyTree, privateCommit, writeTreeWith } from "../git/objects.js";
import { pairingOf } from "../git/pairing.js";
import type { Git } from "../git/run.js";
import { storeFiles } from "../git/scratch-index.js";
import { loadFiles, mergeBasesOf, snapshotsOf } from "../git/store.js";
import { mapVersions, type Versions } from "../merge/model/sides.js";
import { type Recipe, recipeFor } from "../merge/tree/history.js";
import {
  type CopyName,
  mergeBasePairing,
  mergePairing,
  type PolicyFor,
  type TreeMerge,
  type TreeRules,
} from "../merge/tree/merge.js";
import { type Match, needsOf, type Pairing } from "../merge/tree/pairing.js";
import { contentOf, editsBetween, pathsOf, type Snapshot, type TreeFile } from "../merge/tree/snapshot.js";
import { isDebugging } from "../report/debug.js";
import { printable } from "../report/escape.js";
import { WITH_FALLBACK } from "./engines.js";

export interface TreeMergeRequest {
  /** Commits or trees. */
  local: string;
  remote: string;
  /** Commits. None for unrelated histories. */
  bases: readonly string[];
  /** Whether `local` and `remote` are commits, and `bases` their own merge bases. */
  isHistory?: boolean;
  /** Asked once per merge of trees, with every path whose policy may be needed. */
  policies: (paths: readonly string[]) => PolicyFor;
  copyName?: CopyName;
  /** These paths stay as local has them. */
  leavesOut?: (path: string) => boolean;
}

export interface StoredMerge extends TreeMerge {
  /** Stores the merged tree, and gives its id. */
  write(): string;
}

/** Git's result, as an id and as files, and what is left to merge in it. */
interface Paired {
  id: string;
  result: Snapshot;
  pairing: Pairing;
  rules: TreeRules;
}

/** Git decides which files belong together, with their names and modes. We merge only their contents. */
export class GitTreeMerger {
  private readonly git: Git;
  private readonly mergeTree: MergeTree;
  /** The files of virtual bases that must be merged again, by the id that stands for each in a tree. */
  private readonly virtual = new Map<string | undefined, TreeFile>();

  /** `folder` is for scratch files. The caller removes it. */
  constructor(git: Git, repo: RepositoryFolders, folder: string) {
    this.git = git;
    this.mergeTree = new MergeTree(git, repo, join(folder, "pairing"), "none");
  }

  async merge(request: TreeMergeRequest): Promise<StoredMerge> {
    const { git } = this;
    const { local, remote, bases, leavesOut } = request;
    const recipe = await recipeFor(bases, async (commit, others) => mergeBasesOf(git, commit, others));
    const base = this.virtualBase(recipe, request);
    const isHistory = request.isHistory && bases.length === 1;
    const { id, result, pairing, rules } = this.pair({ base, local, remote }, request, { isHistory });
    const merge = mergePairing(pairing, rules);
    const { trees, tree } = merge;
    for (const path of leavesOut ? pathsOf(trees.local, tree).filter(leavesOut) : []) {
      const file = trees.local.get(path);
      if (file) tree.set(path, file);
      else tree.delete(path);
    }
    if (isDebugging()) debug(merge);
    return { ...merge, write: () => writeTreeWith(git, id, editsBetween(result, tree)) };
  }

  /** Gives a commit. Git's own would have the ancestor's version of every file that two bases changed. */
  private virtualBase([first, ...rest]: Recipe, request: TreeMergeRequest): string {
    const { git } = this;
    let merged = first?.commit ?? privateCommit(git, emptyTree(git), [], "No base");
    for (const { commit, over } of rest) {
      const commits = { base: this.virtualBase(over, request), local: merged, remote: commit };
      const { id, result, pairing, rules } = this.pair(commits, request, { ofBases: true });
      const edits = editsBetween(result, mergeBasePairing(pairing, rules));
      // A tip that equals the merge of the bases may still be in dispute with the other, so git must see a change.
      const tagged = edits.map(({ file }, at) =>
        file?.bases
          ? {
              mode: file.mode,
              id: undefined,
              content: Buffer.concat([contentOf(file), Buffer.from(`\x01${this.virtual.size + at}`)]),
            }
          : file,
      );
      storeFiles(git, tagged);
      for (const [at, { file }] of edits.entries()) if (file?.bases) this.virtual.set(tagged[at]?.id, file);
      const tree = writeTreeWith(
        git,
        id,
        edits.map((edit, at) => ({ ...edit, file: tagged[at] })),
      );
      merged = privateCommit(git, tree, [], "Virtual base");
    }
    return merged;
  }

  private pair(
    { base, local, remote }: Versions<string>,
    { policies, copyName, leavesOut }: TreeMergeRequest,
    { isHistory, ofBases }: { isHistory?: boolean; ofBases?: boolean },
  ): Paired {
    const { git } = this;
    // Before 2.40 git takes the base from the history alone.
    const [ours, theirs] = [local, remote].map((side) => (isHistory ? side : privateCommit(git, side, [base], side)));
    const found = this.mergeTree.run(ours, theirs, ofBases);
    const [result, ...snapshots] = snapshotsOf(git, [found.tree, base, local, remote]);
    const trees = { base: snapshots[0], local: snapshots[1], remote: snapshots[2] };
    const { matches, disputes } = pairingOf(found, trees, result);

    const untagged = (match: Match): Match =>
      match.verdict === undefined
        ? { ...match, files: mapVersions(match.files, (file) => this.virtual.get(file?.id) ?? file) }
        : match;
    const isWanted = ({ path }: { path: string }): boolean => !leavesOut?.(path);
    const pairing = {
      trees,
      matches: matches.filter(isWanted).map(untagged),
      disputes: disputes.filter(isWanted).map(({ choices, ...rest }) => ({
        ...rest,
        choices: choices && {
          local: choices.local.map(untagged),
          remote: choices.remote.map(untagged),
          both: choices.both.map(untagged),
        },
      })),
    };
    const { paths, files } = needsOf(pairing);
    loadFiles(git, files);
    return { id: found.tree, result, pairing, rules: { policyFor: policies(paths), copyName, engines: WITH_FALLBACK } };
  }
}

function debug({ trees: { base, local, remote }, outcomes }: TreeMerge): void {
  const sizes = `base ${base.size}, local ${local.size}, remote ${remote.size}`;
  console.error(`steadystate: debug: tree sizes, counting paths that differ: ${sizes}`);
  for (const { path, type, source, result } of outcomes) {
    const verdict = result?.hasConflicts ? "conflict" : `${type}, ${source}`;
    console.error(`steadystate: debug: ${printable(path)}: ${verdict}`);
  }
}
