import { extname } from "node:path";
import type { Repository } from "../git/repository.js";
import { formatFor, readResult, sameData } from "../merge/data/data.js";
import { isChangelog } from "../merge/document/read/releases.js";
import { decode, sameBytes, textIn } from "../merge/encoding/encoding.js";
import { unwrapVersions } from "../merge/encoding/envelope.js";
import { kindOf } from "../merge/kinds/table.js";
import { FORMATS, type FormatName } from "../merge/model/options.js";
import type { Policy } from "../merge/model/policy.js";
import { mapVersions } from "../merge/model/sides.js";
import { contentOf } from "../merge/tree/snapshot.js";
import { branchesOf, defaultBranch } from "./branches.js";
import { misplacedLines, sameOutline } from "./outline.js";
import { type MergeCounts, type PastFile, type Selection, tryMerges, visitPastMerges } from "./past-merges.js";

export type FileKind = "changelog" | "prose" | FormatName | "lockfile" | "other";

const KIND_ORDER: readonly FileKind[] = ["changelog", "prose", ...FORMATS, "lockfile", "other"];

interface Counts {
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

export interface ReplayRow extends Counts {
  /** The extension, in lower case. */
  type: string;
}

export interface KindRow extends Counts {
  kind: FileKind;
  /** Of those solved: the ones with a new line under other headings than its author and the committer gave it. */
  misplaced: number;
  /** Of the files that git merges: the ones with such a line in git's result, and in steadystate's. */
  cleanMisplacedByGit: number;
  cleanMisplaced: number;
}

export interface ReplayFinding {
  commit: string;
  file: string;
  why: string;
  /** Whether git's result is what was committed. */
  gitMatched: boolean;
  /** Whether steadystate's is. */
  matched: boolean;
}

export interface Replay extends MergeCounts {
  types: ReplayRow[];
  kinds: KindRow[];
  worse: ReplayFinding[];
  misplaced: { commit: string; file: string; lines: string[] }[];
}

/** What merging the default branch into each open branch would do. Nothing is committed yet, so nothing is matched. */
export interface OpenReplay extends Replay {
  against: string;
  /** Those on which plain git or steadystate stops, with the files that stop each. */
  branches: { branch: string; commit: string; gitStops: string[]; stops: string[] }[];
}

/** Older branches are mostly abandoned, or were merged by a squash that git cannot see. */
export const NEWEST_BRANCHES = 50;

/** Counts, per kind of file and per extension, what steadystate would have done in past merges. */
export async function replay(repo: Repository, selection: Selection): Promise<Replay> {
  const tally = new Tally();
  return tally.report(await visitPastMerges(repo, selection, (file) => tally.add(file)));
}

/** The same for the branches that are not merged yet, which is all that a team has if it squashes or rebases. */
export async function replayOpenBranches(repo: Repository, selection: Selection): Promise<OpenReplay | undefined> {
  const { from, limit = NEWEST_BRANCHES } = selection;
  const target = from ? { name: from, commit: repo.requireCommit(from) } : defaultBranch(repo);
  if (!target) return undefined;
  const pairs = branchesOf(repo, `--no-merged=${target.commit}`)
    .slice(0, limit)
    .map(({ name, commit }) => ({ name, local: commit, remote: target.commit }));
  const tally = new Tally();
  const branches: OpenReplay["branches"] = [];
  const counts = await tryMerges(repo, pairs, selection, ({ files, stops: gitStops }, { name, local }) => {
    const stops = new Set(gitStops);
    for (const file of files) {
      tally.add(file);
      if (fileKind(file) !== "other") stops[file.result.hasConflicts ? "add" : "delete"](file.path);
    }
    if (gitStops.length + stops.size > 0) branches.push({ branch: name, commit: local, gitStops, stops: [...stops] });
  });
  return { against: target.name, ...tally.report(counts), branches };
}

const NONE: Counts = { files: 0, gitConflicts: 0, solved: 0, matched: 0, worse: 0 };

class Tally {
  private readonly types = new Map<string, ReplayRow>();
  private readonly kinds = new Map<FileKind, KindRow>();
  private readonly worse: Replay["worse"] = [];
  private readonly misplaced: Replay["misplaced"] = [];

  add(past: PastFile): void {
    const { commit, path: file, policy, result, content, gitIsClean, byGit, committed } = past;
    const [type, kind] = [extname(file).toLowerCase() || "(none)", fileKind(past)];
    const typeRow = this.types.get(type) ?? { type, ...NONE };
    const kindRow = this.kinds.get(kind) ?? { kind, ...NONE, misplaced: 0, cleanMisplacedByGit: 0, cleanMisplaced: 0 };
    this.types.set(type, typeRow);
    this.kinds.set(kind, kindRow);
    const count = (name: keyof Counts): void => {
      typeRow[name]++;
      kindRow[name]++;
    };
    count("files");
    if (!gitIsClean) count("gitConflicts");
    if (kind === "other") return;

    const matches = (): boolean => !result.hasConflicts && sameOutcome(content, committed, policy);
    if (!gitIsClean && !result.hasConflicts) {
      count("solved");
      if (matches()) count("matched");
    } else if (gitIsClean && byGit && (result.hasConflicts || !sameBytes(content, byGit))) {
      count("worse");
      const [conflict] = result.conflicts;
      const why = conflict
        ? `stops at ${conflict.path} (${conflict.reason ?? conflict.type})`
        : "merges to other bytes than git";
      this.worse.push({ commit, file, why, gitMatched: sameOutcome(byGit, committed, policy), matched: matches() });
    }

    if (gitIsClean && byGit && misplacedIn(past, byGit).length > 0) kindRow.cleanMisplacedByGit++;
    const lines = result.hasConflicts ? [] : misplacedIn(past, content);
    if (lines.length === 0) return;
    kindRow[gitIsClean ? "cleanMisplaced" : "misplaced"]++;
    this.misplaced.push({ commit, file, lines });
  }

  report(counts: MergeCounts): Replay {
    return {
      ...counts,
      types: [...this.types.values()].sort((a, b) => b.gitConflicts - a.gitConflicts || b.files - a.files),
      kinds: KIND_ORDER.flatMap((kind) => this.kinds.get(kind) ?? []),
      worse: this.worse,
      misplaced: this.misplaced,
    };
  }
}

/** `other` is what stays with git, and binary files. */
export function fileKind({ path, policy, files }: Pick<PastFile, "path" | "policy" | "files">): FileKind {
  if (policy.engine !== "text" && policy.engine !== "keyed") return "other";
  if (kindOf(path)?.lockfile) return "lockfile";
  if (policy.engine === "text") return isChangelog(path, []) ? "changelog" : "prose";
  return policy.format ?? kindOf(path)?.format ?? formatFor(policy, textIn(contentOf(files.local))).name;
}

function misplacedIn({ policy, files, committed }: PastFile, merged: Uint8Array): string[] {
  if (policy.engine !== "text" || !committed || sameBytes(merged, committed)) return [];
  const versions = mapVersions(files, (file) => textIn(contentOf(file)));
  return misplacedLines(versions, textIn(merged), textIn(committed));
}

/** Keyed files are equal as data. Text is equal if it has the same lines under the same headings, in any order. */
export function sameOutcome(a: Uint8Array, b: Uint8Array | undefined, policy: Policy): boolean {
  if (!b) return false;
  const [local, remote] = [a, b].map((content) => decode(content)?.text);
  if (local === undefined || remote === undefined || local === remote) return sameBytes(a, b);
  const { texts } = unwrapVersions({ base: "", local, remote });
  if (policy.engine !== "keyed") return sameOutline(texts.local, texts.remote);
  // One format for both, since tables and XML choose their keys by every version.
  const format = formatFor(policy, { ...texts, base: texts.remote });
  const [first, second] = [texts.local, texts.remote].map((text) => readResult(format, text));
  return first !== undefined && sameData(first, second);
}
