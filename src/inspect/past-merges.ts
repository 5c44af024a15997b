import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { attributesOf } from "../git/attributes.js";
import { MergeTree } from "../git/merge-tree.js";
import { blobsNamed } from "../git/objects.js";
import { inQuarantine } from "../git/quarantine.js";
import type { Repository } from "../git/repository.js";
import { Git, withoutSettings } from "../git/run.js";
import { mergeBasesOf } from "../git/store.js";
import { kindOf } from "../merge/kinds/table.js";
import { hasCode } from "../merge/model/errors.js";
import type { Policy } from "../merge/model/policy.js";
import type { PathOutcome, PolicyFor } from "../merge/tree/merge.js";
import { contentOf, isRegular } from "../merge/tree/snapshot.js";
import { readIfPresent } from "../store/files.js";
import { policiesOf } from "../workspace/policies.js";
import { GitTreeMerger } from "../workspace/tree-merger.js";

export interface Selection {
  limit?: number;
  /** Default HEAD. */
  from?: string;
  onlyCrissCrosses?: boolean;
  overrides: Partial<Policy>;
  progress: (done: number, total: number) => void;
}

/** A file that both sides of a merge changed. */
export interface PastFile extends Required<Pick<PathOutcome, "path" | "files" | "result">> {
  /** The merge, or where there is none yet, local. */
  commit: string;
  policy: Policy;
  /** Our merge. Means nothing for a file that no driver of ours takes. */
  content: Uint8Array;
  gitIsClean: boolean;
  byGit: Uint8Array | undefined;
  committed: Uint8Array | undefined;
}

export interface MergeCounts {
  merges: number;
  /** Merges of unrelated histories, or whose base or files a partial clone lacks. */
  skipped: number;
  /** Merges with several bases. */
  crissCrosses: number;
}

/** Two commits to merge. `commit` is their merge, if someone has made it. */
export interface Pair {
  local: string;
  remote: string;
  commit?: string;
}

export interface Tried {
  files: PastFile[];
  /** Every path on which plain git stops. */
  stops: string[];
}

/** Runs past merges again, through plain git and through our tree merge, and writes nothing into the repository. */
export function visitPastMerges(
  repo: Repository,
  selection: Selection,
  visit: (file: PastFile) => void,
): Promise<MergeCounts> {
  const tip = selection.from ? repo.requireCommit(selection.from) : repo.commit("HEAD");
  const limit = selection.limit === undefined ? [] : [`--max-count=${selection.limit}`];
  const merges = tip ? repo.lines(["rev-list", "--min-parents=2", "--max-parents=2", "--parents", ...limit, tip]) : [];
  const pairs = merges.map((line) => line.split(" ")).map(([commit, local, remote]) => ({ commit, local, remote }));
  return tryMerges(repo, pairs, selection, ({ files }) => files.forEach(visit));
}

/** As `visitPastMerges`, for any pairs. Those that need no merge or cannot have one are not visited. */
export async function tryMerges<P extends Pair>(
  repo: Repository,
  pairs: readonly P[],
  selection: Selection,
  visit: (tried: Tried, pair: P) => void,
): Promise<MergeCounts> {
  const counts = { merges: pairs.length, skipped: 0, crissCrosses: 0 };
  await inQuarantine(repo, async (folder) => {
    const rerun = new Rerun(repo, folder, selection.overrides);
    for (const [index, pair] of pairs.entries()) {
      selection.progress(index, pairs.length);
      const bases = mergeBasesOf(repo, pair.local, [pair.remote]);
      if (bases.length === 0) counts.skipped++;
      if (bases.length > 1) counts.crissCrosses++;
      const isFastForward = bases.includes(pair.local) || bases.includes(pair.remote);
      if (bases.length < (selection.onlyCrissCrosses ? 2 : 1) || isFastForward) continue;
      try {
        visit(await rerun.merge(pair, bases), pair);
      } catch (error) {
        if (!hasCode(error, "E_GIT")) throw error;
        counts.skipped++;
      }
    }
  });
  return counts;
}

class Rerun {
  /** A bare repository over the same objects, which no attribute or driver reaches. */
  private readonly plain: Git;
  private readonly merger: GitTreeMerger;
  private readonly byLines: MergeTree;
  private readonly policies: (paths: readonly string[]) => PolicyFor;

  constructor(repo: Repository, folder: string, overrides: Partial<Policy>) {
    const byAttributes = policiesOf(repo, { overrides });
    // Without an install the question is what a plain one would do, and that also lets the newer version stand.
    const isInstalled = Object.values(attributesOf(repo, ["a.json"])("a.json")).some((value) =>
      value?.startsWith("steadystate"),
    );
    this.policies = (paths) => {
      const policyFor = byAttributes(paths);
      return (path) => {
        const policy = policyFor(path);
        return isInstalled || policy.newer ? policy : { ...policy, newer: kindOf(path)?.newer ?? "wins" };
      };
    };
    this.plain = new Git(folder, { ...withoutSettings(folder), GIT_DIR: folder });
    mkdirSync(join(folder, "empty"));
    this.plain.bytes([
      "init",
      "--quiet",
      "--bare",
      "--template=empty",
      `--object-format=${repo.line(["rev-parse", "--show-object-format"])}`,
    ]);
    const shallow = readIfPresent(join(repo.commonDir, "shallow"));
    if (shallow) writeFileSync(join(folder, "shallow"), shallow);
    const bare = { gitDir: folder, commonDir: folder };
    this.merger = new GitTreeMerger(this.plain, bare, folder);
    this.byLines = new MergeTree(this.plain, bare, join(folder, "lines"), "lines");
  }

  async merge({ local, remote, commit }: Pair, bases: string[]): Promise<Tried> {
    const { tree, outcomes } = await this.merger.merge({
      local,
      remote,
      bases,
      isHistory: true,
      policies: (paths) => {
        const policyFor = this.policies(paths);
        // What stays with git is counted from git's own merge, so there is no need to merge it here.
        return (path) => (policyFor(path).engine === "lines" ? { engine: "binary" } : policyFor(path));
      },
    });
    const contested = outcomes.flatMap(({ path, files, result }) =>
      result && isRegular(files.local) && isRegular(files.remote) && tree.has(path) && !path.includes("\n")
        ? [{ path, files, result }]
        : [],
    );
    // Of a past merge only such files are counted.
    if (commit && contested.length === 0) return { files: [], stops: [] };

    const { tree: gitsTree, stages } = this.byLines.run(local, remote);
    const found = blobsNamed(
      this.plain,
      contested.flatMap(({ path }) => [`${commit ?? gitsTree}:${path}`, `${gitsTree}:${path}`]),
    );
    const files = contested.map((file, index) => ({
      ...file,
      commit: commit ?? local,
      policy: this.policies([file.path])(file.path),
      content: contentOf(tree.get(file.path)),
      gitIsClean: !stages.has(file.path),
      committed: commit ? found[index * 2] : undefined,
      byGit: found[index * 2 + 1],
    }));
    return { files, stops: [...stages.keys()] };
  }
}
