import { extname } from "node:path";
import type { Repository } from "../git/repository.js";
import { formatFor, readResult, sameData } from "../merge/data.js";
import { decode, sameBytes } from "../merge/encoding.js";
import { unwrapVersions } from "../merge/envelope.js";
import type { Policy } from "../merge/policy.js";
import { type MergeCounts, type Selection, visitPastMerges } from "./past-merges.js";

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

export interface Replay extends MergeCounts {
  types: ReplayRow[];
  worse: ReplayFinding[];
}

/** Counts, per file type, what steadystate would have done in past merges. */
export async function replay(repo: Repository, selection: Selection): Promise<Replay> {
  const rows = new Map<string, ReplayRow>();
  const worse: ReplayFinding[] = [];
  const counts = await visitPastMerges(
    repo,
    selection,
    ({ commit, path, policy, result, content, gitIsClean, byGit, committed }) => {
      const type = extname(path).toLowerCase() || "(none)";
      const row = rows.get(type) ?? { type, files: 0, gitConflicts: 0, solved: 0, matched: 0, worse: 0 };
      rows.set(type, row);
      row.files++;
      if (!gitIsClean) row.gitConflicts++;
      if (policy.engine !== "text" && policy.engine !== "keyed") return;
      if (!gitIsClean && !result.hasConflicts) {
        row.solved++;
        if (sameOutcome(content, committed, policy)) row.matched++;
      } else if (gitIsClean && byGit && (result.hasConflicts || !sameBytes(content, byGit))) {
        row.worse++;
        const [conflict] = result.conflicts;
        const why = conflict
          ? `stops at ${conflict.path} (${conflict.reason ?? conflict.type})`
          : "merges to other bytes than git";
        worse.push({ commit, file: path, why, gitMatched: sameOutcome(byGit, committed, policy) });
      }
    },
  );
  return {
    ...counts,
    types: [...rows.values()].sort((a, b) => b.gitConflicts - a.gitConflicts || b.files - a.files),
    worse,
  };
}

/** Keyed files are equal as data. Text is equal if it has the same lines, in any order and apart from blank ones. */
export function sameOutcome(a: Uint8Array, b: Uint8Array | undefined, policy: Policy): boolean {
  if (!b) return false;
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
