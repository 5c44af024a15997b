import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Locations } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { isInIndex, readStages, type Stages } from "../git/stages.js";
import type { ArrayPolicy, Resolution } from "../merge/options.js";
import type { Conflict } from "../merge/result.js";
import type { Side } from "../merge/sides.js";
import { jsonText } from "../report/escape.js";
import { parseObject, readText, statePath, statOf, writeAtomically } from "./files.js";

/** What it takes to find the conflict in the index, and to run the same merge again. */
export interface CompanionOrigin {
  /** The side that git calls ours. */
  ours: Side;
  /** The blob ids of stages 2 and 3. */
  blobs: [ours: string, theirs: string];
  arrays?: ArrayPolicy;
  resolution?: Resolution;
  /** Conflicts already settled by keeping both, inside which some of the open ones lie. */
  keptBoth?: string[];
}

/** A companion that this work tree knows of. The list is kept apart from the companions, which people edit. */
export interface Registered {
  file: string;
  origin: CompanionOrigin;
}

export interface LiveCompanion extends Registered {
  stages: Stages;
}

export function companionName(file: string): string {
  return `${file}.conflicts`;
}

/** One line a companion, its JSON and then its path, so that the hook can read it even without Node. */
function registryPath(repo: Locations): string {
  return statePath(repo, "companions");
}

export function registeredCompanions(repo: Locations): Registered[] {
  return (readText(registryPath(repo)) ?? "").split("\n").flatMap((line) => {
    const tab = line.indexOf("\t");
    const origin = parseObject(line.slice(0, tab)) as CompanionOrigin | undefined;
    return origin?.blobs ? [{ file: line.slice(tab + 1), origin }] : [];
  });
}

function saveRegistry(repo: Locations, entries: readonly Registered[]): void {
  if (entries.length === 0) rmSync(registryPath(repo), { force: true });
  else
    writeAtomically(
      registryPath(repo),
      entries.map(({ file, origin }) => `${JSON.stringify(origin)}\t${file}\n`).join(""),
    );
}

/** Whether the companion's name is free, or taken only by an older companion. */
export function canWriteCompanion(repo: Locations, git: Git, file: string): boolean {
  const name = companionName(file);
  if (/[\n\uFFFD]/.test(file) || Buffer.byteLength(name.slice(name.lastIndexOf("/") + 1)) > 255) return false;
  for (let slash = name.indexOf("/"); slash >= 0; slash = name.indexOf("/", slash + 1)) {
    if (statOf(join(repo.root, name.slice(0, slash)))?.isDirectory() === false) return false;
  }
  const existing = statOf(join(repo.root, name));
  const isOurs = (): boolean =>
    existing?.isFile() === true && registeredCompanions(repo).some((entry) => entry.file === file);
  return (!existing || isOurs()) && !isInIndex(git, name);
}

export function writeCompanion(repo: Locations, { file, origin }: Registered, conflicts: readonly Conflict[]): void {
  saveRegistry(repo, [...registeredCompanions(repo).filter((entry) => entry.file !== file), { file, origin }]);
  const help =
    'Run `steadystate resolve`. To choose here first, set "resolution" to "local", "remote", "base", "both" or {"value": ...}. Delete this file if you have settled everything by hand.';
  const entries = conflicts.map((conflict) => ({ ...conflict, resolution: null }));
  writeAtomically(
    join(repo.root, companionName(file)),
    jsonText({ version: 1, file, help, conflicts: entries }),
    0o644,
  );
}

/** Removes the companion of `file` from the work tree, if this work tree made one. */
export function deleteCompanion(repo: Locations, file: string): void {
  const path = join(repo.root, companionName(file));
  if (registeredCompanions(repo).some((entry) => entry.file === file) && statOf(path)?.isFile()) rmSync(path);
}

/** The companions that exist and belong to a conflict that is still in the index, staged or not. */
export function liveCompanions(repo: Locations & Git): LiveCompanion[] {
  const registered = registeredCompanions(repo);
  if (registered.length === 0) return [];
  // `git commit -a` and `git commit <path>` show hooks another index; what was in conflict is known to the real one.
  const real = repo.with({ GIT_INDEX_FILE: undefined });
  const known = [readStages(real, "unmerged"), readStages(real, "resolve-undo")];
  return registered.flatMap(({ file, origin }) => {
    const stages = known.map((each) => each.get(file)).find(Boolean);
    const isCurrent = stages?.ours?.id === origin.blobs[0] && stages.theirs?.id === origin.blobs[1];
    return isCurrent && statOf(join(repo.root, companionName(file))) ? [{ file, origin, stages }] : [];
  });
}

/**
 * Deletes the companions of merges that were aborted or settled, and with `unstage` takes every companion out of the
 * index. Gives those that are live, and the names of those that are still staged.
 */
export function tidyCompanions(repo: Locations & Git, unstage: boolean): { live: LiveCompanion[]; staged: string[] } {
  const live = liveCompanions(repo);
  const staged: string[] = [];
  const registered = registeredCompanions(repo);
  const kept = registered.filter(({ file }) => {
    const name = companionName(file);
    const isLive = live.some((companion) => companion.file === file);
    // A file that came into the history under that name is not ours.
    if (repo.attempt(["cat-file", "-e", `HEAD:${name}`]).ok) return false;
    if (!isLive) deleteCompanion(repo, file);
    if (unstage) repo.attempt(["update-index", "--force-remove", "--", name]);
    const isStaged = isInIndex(repo, name) || isInIndex(repo.with({ GIT_INDEX_FILE: undefined }), name);
    if (isInIndex(repo, name)) staged.push(name);
    return isLive || isStaged;
  });
  if (kept.length < registered.length) saveRegistry(repo, kept);
  return { live, staged };
}
