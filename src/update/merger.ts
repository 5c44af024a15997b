import { join } from "node:path";
import { Git } from "../git/run.js";
import { ScratchIndex } from "../git/scratch-index.js";
import { gitStore } from "../git/store.js";
import { reportOf, type TreeReport } from "../library/trees.js";
import { SteadystateError } from "../merge/errors.js";
import { decide, mapVersions, type Side, type Versions } from "../merge/sides.js";
import { type MergeRequest, mergeCommits } from "../merge/tree/history.js";
import { editsBetween, isLeftOut, pathsOf, type Snapshot, type TreeEdit } from "../merge/tree/snapshot.js";
import { needsReading } from "../report/describe.js";
import { type PolicyRules, policiesOf } from "../workspace/policies.js";
import { debugTreeMerge } from "../workspace/tree-debug.js";
import { addedToMovedFolders } from "./moved-folders.js";

/** What stops a merge, and what it decided that a person should know of. */
export type Findings = Pick<TreeReport, "conflicts" | "overlaps" | "settled">;

const NO_IDENTITY = { NAME: "steadystate", EMAIL: "steadystate@localhost" };

/** Merges one commit into others without a work tree. */
export class BranchMerger {
  private readonly git: Git;
  private readonly from: string;
  private readonly index: ScratchIndex;
  private readonly policies: MergeRequest["policies"];
  private readonly signing: string[];

  /** `folder` is empty, and the caller removes it. */
  constructor(gitDir: string, folder: string, from: string, rules: PolicyRules) {
    // In an empty work tree git reads attributes from the index. From 2.40 it can be told their source outright.
    const git = new Git(folder, { GIT_DIR: gitDir, GIT_WORK_TREE: folder, GIT_ATTR_SOURCE: from });
    this.git = git.with(missingIdentity(git));
    this.from = from;
    const [rulesIndex, index] = ["rules", "index"].map(
      (name) => new ScratchIndex(git, join(folder, name), join(folder, "none")),
    );
    this.index = index;
    readTree(rulesIndex, from);
    const policies = policiesOf(rulesIndex.git, rules);
    this.policies = (paths) => {
      const policyFor = policies(paths);
      return (path) => {
        const policy = policyFor(path);
        // Nobody is watching, so rival rewrites are kept only where that was asked for.
        return { ...policy, overlap: policy.overlap ?? "insertions" };
      };
    };
    this.signing = git.isEnabled("commit.gpgSign") ? ["--gpg-sign"] : [];
  }

  /** Writes nothing. The edits lead from `tip` to the merged tree. */
  async merge(tip: string, bases: readonly string[]): Promise<Findings & { edits: TreeEdit[] }> {
    const merge = await mergeCommits(gitStore(this.git), {
      local: tip,
      remote: this.from,
      bases,
      policies: this.policies,
    });
    debugTreeMerge(merge);
    const tree = new Map([...merge.tree, ...leftOutFiles(merge.trees)]);
    const { conflicts, overlaps, settled } = reportOf(merge.outcomes);
    const hasFolder = (side: Side, folder: string): boolean =>
      this.git.hasObject(`${side === "local" ? tip : this.from}:${folder}`);
    return {
      conflicts: [...conflicts, ...addedToMovedFolders(merge.trees, hasFolder)],
      overlaps: overlaps.filter(needsReading),
      settled,
      edits: editsBetween(merge.trees.local, tree),
    };
  }

  /** Makes the merge commit, and moves no ref. */
  commit(tip: string, edits: readonly TreeEdit[], message: string): string {
    readTree(this.index, tip);
    this.index.apply(edits);
    return this.git.line(["commit-tree", ...this.signing, "-p", tip, "-p", this.from, this.index.writeTree()], message);
  }
}

/** Fails on a path that git would not check out, so no such path is dropped in silence later. */
function readTree({ git }: ScratchIndex, commit: string): void {
  // These settings are about the repository's own index and work tree.
  const plain = ["core.splitIndex", "core.sparseCheckout", "core.fsmonitor"].flatMap((key) => ["-c", `${key}=false`]);
  git.bytes([...plain, "read-tree", "--no-recurse-submodules", commit]);
}

/** The tree merge leaves `.worktree/` out. Where someone has committed files there, a merge commit must not undo that. */
function leftOutFiles(trees: Versions<Snapshot>): Snapshot {
  const kept: Snapshot = new Map();
  for (const path of pathsOf(trees.local, trees.remote).filter(isLeftOut)) {
    const files = mapVersions(trees, (tree) => tree.get(path));
    const side = decide(files, (a, b) => a?.mode === b?.mode && a?.id === b?.id);
    if (!side) throw new SteadystateError("E_INPUT", `both sides changed '${path}', which should not be committed`);
    if (files[side]) kept.set(path, files[side]);
  }
  return kept;
}

/** A CI job often has no name to commit under. */
function missingIdentity(git: Git): Record<string, string> {
  const roles = ["AUTHOR", "COMMITTER"].filter((role) => !git.attempt(["var", `GIT_${role}_IDENT`]).ok);
  return Object.fromEntries(
    roles.flatMap((role) => Object.entries(NO_IDENTITY).map(([part, value]) => [`GIT_${role}_${part}`, value])),
  );
}
