import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { attributesOf } from "../git/attributes.js";
import { blobsNamed } from "../git/objects.js";
import { inQuarantine } from "../git/quarantine.js";
import type { Repository } from "../git/repository.js";
import { Git, withoutSettings } from "../git/run.js";
import { gitStore, mergeBasesOf } from "../git/store.js";
import { hasCode, SteadystateError } from "../merge/errors.js";
import { KINDS, kindOf } from "../merge/kinds/table.js";
import type { Policy } from "../merge/policy.js";
import { mergeCommits } from "../merge/tree/history.js";
import type { PathOutcome, PolicyFor } from "../merge/tree/merge.js";
import { contentOf, isRegular } from "../merge/tree/snapshot.js";
import { readIfPresent } from "../store/files.js";
import { policiesOf } from "../workspace/policies.js";

export interface Selection {
  limit?: number;
  /** Default HEAD. */
  from?: string;
  onlyCrissCrosses?: boolean;
  overrides: Partial<Policy>;
  progress: (done: number, total: number) => void;
}

/** A file that both parents of a past merge changed. */
export interface PastFile extends Required<Pick<PathOutcome, "path" | "files" | "result">> {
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

/** Runs past merges again, through plain git and through our tree merge, and writes nothing into the repository. */
export async function visitPastMerges(
  repo: Repository,
  selection: Selection,
  visit: (file: PastFile) => void,
): Promise<MergeCounts> {
  const tip = selection.from ? repo.requireCommit(selection.from) : repo.commit("HEAD");
  const limit = selection.limit === undefined ? [] : [`--max-count=${selection.limit}`];
  const merges = tip ? repo.lines(["rev-list", "--min-parents=2", "--max-parents=2", "--parents", ...limit, tip]) : [];
  const counts = { merges: merges.length, skipped: 0, crissCrosses: 0 };
  await inQuarantine(repo, async (folder) => {
    const rerun = new Rerun(repo, folder, selection.overrides);
    for (const [index, line] of merges.entries()) {
      selection.progress(index, merges.length);
      const [commit, local, remote] = line.split(" ");
      const bases = mergeBasesOf(repo, local, [remote]);
      if (bases.length === 0) counts.skipped++;
      if (bases.length > 1) counts.crissCrosses++;
      if (bases.length < (selection.onlyCrissCrosses ? 2 : 1) || bases.includes(local) || bases.includes(remote))
        continue;
      try {
        for (const file of await rerun.files(commit, local, remote, bases)) visit(file);
      } catch (error) {
        if (!hasCode(error, "E_GIT")) throw error;
        counts.skipped++;
      }
    }
  });
  return counts;
}

/** A row of the table that names none leaves an earlier row's in force, as lines of attributes do. */
function newerOfInstall(path: string): Policy["newer"] {
  return kindOf(
    path,
    KINDS.filter(({ newer }) => newer),
  )?.newer;
}

class Rerun {
  /** A bare repository over the same objects, which no attribute or driver reaches. */
  private readonly plain: Git;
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
        return isInstalled || policy.newer ? policy : { ...policy, newer: newerOfInstall(path) };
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
  }

  async files(commit: string, local: string, remote: string, bases: string[]): Promise<PastFile[]> {
    const { tree, outcomes } = await mergeCommits(gitStore(this.plain), {
      local,
      remote,
      bases,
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
    if (contested.length === 0) return [];

    const { status, stdout, stderr } = this.plain.attempt([
      "merge-tree",
      "--write-tree",
      "-z",
      "--name-only",
      "--no-messages",
      local,
      remote,
    ]);
    if (status === 129) throw new SteadystateError("E_INPUT", "replay needs git 2.38 or later");
    const [gitsTree, ...conflicted] = stdout.toString().split("\0");
    if (!gitsTree) throw new SteadystateError("E_GIT", stderr);
    const found = blobsNamed(
      this.plain,
      contested.flatMap(({ path }) => [`${commit}:${path}`, `${gitsTree}:${path}`]),
    );
    return contested.map((file, index) => ({
      ...file,
      commit,
      policy: this.policies([file.path])(file.path),
      content: contentOf(tree.get(file.path)),
      gitIsClean: !conflicted.includes(file.path),
      committed: found[index * 2],
      byGit: found[index * 2 + 1],
    }));
  }
}
