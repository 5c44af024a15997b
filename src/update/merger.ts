import { join } from "node:path";
import { MergeTree, type RepositoryFolders } from "../git/merge-tree.js";
import { ownIdentity } from "../git/objects.js";
import { Git } from "../git/run.js";
import { staleLockfiles } from "../git/stale-lockfiles.js";
import { reportOf, type TreeReport } from "../library/trees.js";
import { needsReading } from "../report/describe.js";
import { limitWarnings } from "../workspace/engines.js";
import { type PolicyRules, policiesOf } from "../workspace/policies.js";
import { GitTreeMerger, type TreeMergeRequest } from "../workspace/tree-merger.js";

/** What stops a merge, and what it decided or found that a person should know of. */
export interface Findings extends Pick<TreeReport, "conflicts" | "overlaps" | "settled"> {
  /** Lines that are ready to print: a limit that was passed, or a lockfile that contradicts its manifest. */
  warnings: string[];
}

/** Merges one commit into others without a work tree. */
export class BranchMerger {
  private readonly git: Git;
  private readonly from: string;
  private readonly trees: GitTreeMerger;
  private readonly plain: MergeTree;
  private readonly policies: TreeMergeRequest["policies"];
  private readonly signing: string[];

  /** `folder` is a quarantine. A dry run keeps its objects there. */
  constructor(repo: RepositoryFolders, folder: string, from: string, rules: PolicyRules & { dryRun?: boolean }) {
    // In an empty work tree git reads attributes from the index. From 2.40 it can be told their source outright.
    const git = new Git(folder, {
      GIT_DIR: repo.gitDir,
      GIT_WORK_TREE: folder,
      GIT_INDEX_FILE: join(folder, "index"),
      GIT_ATTR_SOURCE: from,
      ...(rules.dryRun && { GIT_OBJECT_DIRECTORY: join(folder, "objects") }),
    });
    this.git = git.with(missingIdentity(git));
    this.from = from;
    this.trees = new GitTreeMerger(git, repo, folder);
    this.plain = new MergeTree(git, repo, join(folder, "plain"), "lines");
    // These settings are about the repository's own index and work tree.
    const plain = ["core.splitIndex", "core.sparseCheckout", "core.fsmonitor"].flatMap((key) => ["-c", `${key}=false`]);
    git.bytes([...plain, "read-tree", "--no-recurse-submodules", from]);
    const policies = policiesOf(git, rules);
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

  /** Whether git alone can merge it, as a host does: with no driver and no attributes. */
  isMergeable(tip: string): boolean {
    return this.plain.run(tip, this.from).isClean;
  }

  /** Moves no ref. Unless there are conflicts, `commit` makes the merge commit. */
  async merge(tip: string, bases: readonly string[]): Promise<Findings & { commit?(message: string): string }> {
    const { git, from, policies } = this;
    const merge = await this.trees.merge({ local: tip, remote: from, bases, isHistory: true, policies });
    const { conflicts, overlaps, settled } = reportOf(merge.outcomes);
    const findings = {
      conflicts,
      overlaps: overlaps.filter(needsReading),
      settled,
      warnings: limitWarnings(merge.outcomes),
    };
    if (conflicts.length > 0) return findings;
    const tree = merge.write();
    findings.warnings.push(...staleLockfiles(git, { merged: tree, sides: [tip, from] }));
    return {
      ...findings,
      commit: (message) => git.line(["commit-tree", ...this.signing, "-p", tip, "-p", from, tree], message),
    };
  }
}

/** A CI job often has no name to commit under. */
function missingIdentity(git: Git): Record<string, string> {
  return ownIdentity(["AUTHOR", "COMMITTER"].filter((role) => !git.attempt(["var", `GIT_${role}_IDENT`]).ok));
}
