import { mkdirSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { attributesOf } from "../git/attributes.js";
import { readBlobs } from "../git/objects.js";
import { inQuarantine } from "../git/quarantine.js";
import type { Repository } from "../git/repository.js";
import { Git } from "../git/run.js";
import { gitStore, mergeBasesOf } from "../git/store.js";
import { decode, sameBytes } from "../merge/encoding.js";
import { unwrapVersions } from "../merge/envelope.js";
import { hasCode, SteadystateError } from "../merge/errors.js";
import { sameData } from "../merge/keyed/data.js";
import { formatFor, readResult } from "../merge/keyed/read.js";
import type { Attributes, Policy } from "../merge/policy.js";
import { mergeCommits } from "../merge/tree/history.js";
import type { PolicyFor } from "../merge/tree/merge.js";
import { contentOf, isRegular } from "../merge/tree/snapshot.js";
import { readIfPresent } from "../store/files.js";
import { policyOf } from "./policies.js";

export interface ReplayRow {
  /** The extension, in lower case. */
  type: string;
  /** Files that both parents changed. */
  files: number;
  gitConflicts: number;
  /** Of git's conflicts. */
  solved: number;
  /** Of those solved: the ones equal to what was committed. */
  matched: number;
  /** Files that git merges, and that steadystate would stop on or merge differently. */
  worse: number;
}

export interface ReplayFinding {
  commit: string;
  file: string;
  why: string;
  /** Whether git's result is what was committed. */
  gitMatched: boolean;
}

export interface Replay {
  merges: number;
  /** Merges of unrelated histories, or whose base a shallow clone lacks. */
  skipped: number;
  /** Merges with several bases. */
  crissCrosses: number;
  types: ReplayRow[];
  worse: ReplayFinding[];
}

export interface ReplayRequest {
  limit?: number;
  /** Default HEAD. */
  from?: string;
  onlyCrissCrosses?: boolean;
  overrides: Partial<Policy>;
  progress: (done: number, total: number) => void;
}

/** Runs past merges again, both through plain git and through our tree merge, in a repository of its own. */
export async function replay(repo: Repository, request: ReplayRequest): Promise<Replay> {
  const tip = request.from ? repo.requireCommit(request.from) : repo.commit("HEAD");
  const limit = request.limit === undefined ? [] : [`--max-count=${request.limit}`];
  const listed = tip ? repo.line(["rev-list", "--min-parents=2", "--max-parents=2", "--parents", ...limit, tip]) : "";
  const merges = listed
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split(" "));
  return inQuarantine(repo, async (folder) => {
    const replayer = new Replayer(repo, plainGit(repo, folder), request);
    for (const [index, [commit, local, remote]] of merges.entries()) {
      request.progress(index, merges.length);
      await replayer.merge(commit, local, remote);
    }
    const { report } = replayer;
    return {
      ...report,
      merges: merges.length,
      types: report.types.sort((a, b) => b.gitConflicts - a.gitConflicts || b.files - a.files),
    };
  });
}

/** A bare repository over the same objects, which no attribute or driver reaches. */
function plainGit(repo: Repository, folder: string): Git {
  mkdirSync(join(folder, "empty"));
  const unset = { GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
  const git = new Git(folder, {
    ...unset,
    GIT_DIR: folder,
    GIT_CONFIG_GLOBAL: join(folder, "none"),
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_ATTR_NOSYSTEM: "1",
    XDG_CONFIG_HOME: folder,
  });
  git.bytes([
    "init",
    "--quiet",
    "--bare",
    "--template=empty",
    `--object-format=${repo.line(["rev-parse", "--show-object-format"])}`,
  ]);
  const shallow = readIfPresent(join(repo.commonDir, "shallow"));
  if (shallow) writeFileSync(join(folder, "shallow"), shallow);
  return git;
}

class Replayer {
  readonly report: Replay = { merges: 0, skipped: 0, crissCrosses: 0, types: [], worse: [] };
  private readonly repo: Repository;
  private readonly plain: Git;
  private readonly request: ReplayRequest;
  private readonly attributes = new Map<string, Attributes>();

  constructor(repo: Repository, plain: Git, request: ReplayRequest) {
    this.repo = repo;
    this.plain = plain;
    this.request = request;
  }

  async merge(commit: string, local: string, remote: string): Promise<void> {
    const bases = mergeBasesOf(this.repo, local, [remote]);
    if (bases.length === 0) this.report.skipped++;
    if (bases.length > 1) this.report.crissCrosses++;
    if (bases.length < (this.request.onlyCrissCrosses ? 2 : 1) || bases.includes(local) || bases.includes(remote))
      return;
    const merge = await this.ours(local, remote, bases);
    const files =
      merge?.outcomes.filter(
        ({ path, result, files }) =>
          result && isRegular(files.local) && isRegular(files.remote) && !path.includes("\n") && merge.tree.has(path),
      ) ?? [];
    const theirs = files.length > 0 ? this.gits(local, remote) : undefined;
    if (!merge || !theirs) return;

    const names = files.flatMap(({ path }) => [`${commit}:${path}`, `${theirs.tree}:${path}`]);
    const ids = this.plain
      .line(["cat-file", "--batch-check=%(objectname) %(objecttype)"], `${names.join("\n")}\n`)
      .split("\n")
      .map((line) => /^(\w+) blob$/.exec(line)?.[1]);
    const found = ids.filter((id) => id !== undefined);
    const blobs = new Map(readBlobs(this.plain, found).map((content, index) => [found[index], content]));
    for (const [index, { path, result }] of files.entries()) {
      const [committed, byGit] = [ids[index * 2], ids[index * 2 + 1]].map((id) => blobs.get(id ?? ""));
      const policy = this.policyOf(path);
      const content = contentOf(merge.tree.get(path));
      const row = this.rowFor(path);
      row.files++;
      if (theirs.conflicted.has(path)) row.gitConflicts++;
      if (!result || (policy.engine !== "text" && policy.engine !== "keyed")) continue;
      if (theirs.conflicted.has(path) && !result.hasConflicts) {
        row.solved++;
        if (committed && sameOutcome(content, committed, policy)) row.matched++;
      } else if (!theirs.conflicted.has(path) && byGit && (result.hasConflicts || !sameBytes(content, byGit))) {
        row.worse++;
        const [conflict] = result.conflicts;
        const why = conflict
          ? `stops at ${conflict.path} (${conflict.reason ?? conflict.type})`
          : "merges to other bytes than git";
        this.report.worse.push({
          commit,
          file: path,
          why,
          gitMatched: !!committed && sameOutcome(byGit, committed, policy),
        });
      }
    }
  }

  private async ours(
    local: string,
    remote: string,
    bases: string[],
  ): Promise<Awaited<ReturnType<typeof mergeCommits>> | undefined> {
    const policies = (paths: readonly string[]): PolicyFor => {
      const unknown = paths.filter((path) => !this.attributes.has(path));
      const attributes = attributesOf(this.repo, unknown);
      for (const path of unknown) this.attributes.set(path, attributes(path));
      // What stays with git is counted from git's own merge, so there is no need to merge it here.
      return (path) => (this.policyOf(path).engine === "lines" ? { engine: "binary" } : this.policyOf(path));
    };
    try {
      return await mergeCommits(gitStore(this.plain), { local, remote, bases, policies });
    } catch (error) {
      if (!hasCode(error, "E_GIT")) throw error;
      this.report.skipped++;
      return undefined;
    }
  }

  private gits(local: string, remote: string): { tree: string; conflicted: Set<string> } | undefined {
    const { status, stdout } = this.plain.attempt([
      "merge-tree",
      "--write-tree",
      "-z",
      "--name-only",
      "--no-messages",
      local,
      remote,
    ]);
    if (status === 129) throw new SteadystateError("E_GIT", "replay needs git 2.38 or later");
    const [tree, ...conflicted] = stdout.toString().split("\0");
    if (tree) return { tree, conflicted: new Set(conflicted) };
    this.report.skipped++;
    return undefined;
  }

  private policyOf(path: string): Policy {
    return policyOf(path, this.attributes.get(path) ?? {}, { overrides: this.request.overrides });
  }

  private rowFor(path: string): ReplayRow {
    const type = extname(path).toLowerCase() || "(none)";
    let row = this.report.types.find((each) => each.type === type);
    if (!row) {
      row = { type, files: 0, gitConflicts: 0, solved: 0, matched: 0, worse: 0 };
      this.report.types.push(row);
    }
    return row;
  }
}

/** Keyed files are equal as data. Text is equal if it has the same lines, in any order and apart from blank ones. */
function sameOutcome(a: Uint8Array, b: Uint8Array, policy: Policy): boolean {
  const [local, remote] = [a, b].map((content) => decode(content)?.text);
  if (local === undefined || remote === undefined || local === remote) return sameBytes(a, b);
  const { texts } = unwrapVersions({ base: "", local, remote });
  if (policy.engine === "keyed") {
    const [first, second] = [texts.local, texts.remote].map((text) => readResult(formatFor(policy, text), text));
    return first !== undefined && sameData(first, second);
  }
  const linesOf = (text: string): string =>
    text
      .split("\n")
      .map((line) => line.trimEnd())
      .filter(Boolean)
      .sort()
      .join("\n");
  return linesOf(texts.local) === linesOf(texts.remote);
}
