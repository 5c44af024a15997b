import { join } from "node:path";
import type { Locations, Repository } from "../git/repository.js";
import { SteadystateError } from "../merge/model/errors.js";
import { parseObject, readText, statOf, writeAtomically } from "./files.js";

export const WORKTREE_FOLDER = ".worktree";
export const IGNORE_RULES = "/.gitignore\n/steadystate*\n/.steadystate*\n";

export interface Watermark {
  /** `HEAD` if it was detached. */
  session_branch: string;
  /** Null before the first commit. */
  last_synced_commit: string | null;
  /** By ref: the commit that files were last taken from, for a hub that shares no history. */
  sources?: Record<string, string>;
  [unknown: string]: unknown;
}

export function watermarkPath({ root }: Pick<Locations, "root">): string {
  return join(root, WORKTREE_FOLDER, "steadystate.json");
}

function readFields(repo: Locations): Record<string, unknown> | undefined {
  return statOf(watermarkPath(repo))?.isFile() ? parseObject(readText(watermarkPath(repo))) : undefined;
}

export function readWatermark(repo: Locations): Watermark | "missing" | "damaged" {
  if (!statOf(watermarkPath(repo))) return "missing";
  const fields = readFields(repo);
  const commit = fields?.last_synced_commit;
  const isWhole =
    typeof fields?.session_branch === "string" &&
    (commit === null || (typeof commit === "string" && /^[0-9a-f]{40,64}$/.test(commit)));
  return isWhole ? (fields as Watermark) : "damaged";
}

export function readSources(repo: Locations): Map<string, string> {
  const sources = Object.entries(readFields(repo)?.sources ?? {});
  return new Map(sources.filter((source): source is [string, string] => typeof source[1] === "string"));
}

/** The folder that holds the watermark, hidden from `git status` by a rule of its own. */
function prepareWorktreeFolder({ root }: Pick<Locations, "root">): void {
  const folder = join(root, WORKTREE_FOLDER);
  if (statOf(folder)?.isDirectory() === false) {
    throw new SteadystateError("E_INPUT", `'${folder}' is not a folder`, "Move it away; the watermark is kept there.");
  }
  const rules = statOf(join(folder, ".gitignore"))?.isFile() ? (readText(join(folder, ".gitignore")) ?? "") : "";
  if (!rules.includes(IGNORE_RULES)) writeAtomically(join(folder, ".gitignore"), IGNORE_RULES + rules, 0o644);
}

function update(repo: Locations, fields: Partial<Watermark>): Watermark {
  prepareWorktreeFolder(repo);
  const watermark = { ...readFields(repo), ...fields } as Watermark;
  writeAtomically(watermarkPath(repo), `${JSON.stringify(watermark, null, 2)}\n`, 0o644);
  return watermark;
}

/** Moves the watermark, and keeps every other field. */
export function moveWatermark(repo: Repository, commit = repo.commit("HEAD"), branch = repo.branch()): Watermark {
  return update(repo, { session_branch: branch ?? "HEAD", last_synced_commit: commit ?? null });
}

/** Records, or without a commit forgets, the base for a hub. */
export function setSource(repo: Repository, ref: string, commit: string | undefined): Watermark {
  if (typeof readWatermark(repo) === "string") moveWatermark(repo);
  const sources = readSources(repo);
  if (commit) sources.set(ref, commit);
  else sources.delete(ref);
  return update(repo, { sources: sources.size > 0 ? Object.fromEntries(sources) : undefined });
}
