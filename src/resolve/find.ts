import { join } from "node:path";
import { attributesOf } from "../git/attributes.js";
import { readBlobs } from "../git/objects.js";
import { isInScope, type Repository, unfinishedOperation } from "../git/repository.js";
import { readStages, type Stages } from "../git/stages.js";
import { readBase } from "../git/virtual-base.js";
import { readWorkFiles } from "../git/work-files.js";
import { folded } from "../merge/basics/paths.js";
import { decode, decodeLegacy, textIn } from "../merge/encoding/encoding.js";
import { type FileInput, mergeFile } from "../merge/file.js";
import { lockfileOf } from "../merge/kinds/table.js";
import { mapVersions, SIDES, type Side, VERSIONS } from "../merge/model/sides.js";
import { isRegular, SUBMODULE_MODE } from "../merge/tree/snapshot.js";
import { inspectCompanions } from "../store/companion.js";
import { signatureOf, statOf } from "../store/files.js";
import { readReviewLog } from "../store/review-log.js";
import { policyOf } from "../workspace/policies.js";
import { settledUnlessBroken } from "./by-hand.js";
import { withCompanion } from "./companion.js";
import { editable } from "./edit.js";
import { isLeftBy, readParts, withMarkers } from "./marked.js";
import { type ConflictedFile, type Conflicts, type Subject, unfinishable } from "./model.js";
import { stagedWithMarkers } from "./staged.js";
import { wholeFile } from "./whole.js";

export interface FindOptions {
  /** Someone is about to choose, so no rule settles a clash that the file shows between markers. */
  isChoosing?: boolean;
}

/** Every file within `scope` that is unmerged, staged with markers, or has an open companion. Changes no file. */
export function findConflicts(repo: Repository, scope: string, options: FindOptions = {}): ConflictedFile[] {
  const unmerged = readStages(repo, "unmerged");
  const companions = new Map(
    inspectCompanions(repo)
      .filter(({ state }) => state === "open" || state === "unstaged")
      // A later merge of the same file is finished first.
      .filter(({ file, stages }) =>
        SIDE_STAGES.every((side) => (unmerged.get(file) ?? stages)[side]?.id === stages[side]?.id),
      )
      .map((companion) => [companion.file, companion]),
  );
  const listed = [...companions.values()].map(({ file, stages }) => [file, stages] as const);
  const wanted = new Map(within(repo, scope, new Map([...stagedWithMarkers(repo), ...listed, ...unmerged])));
  if (wanted.size === 0) return [];
  const attributes = attributesOf(repo, [...wanted.keys()]);
  const signatures = new Map([...wanted.keys()].map((path) => [path, signatureOf(statOf(repo.onDisk(path)))]));
  const workFiles = readWorkFiles(
    repo,
    new Map([...wanted].filter(([, each]) => each.ours ?? each.theirs ?? each.base)),
  );
  const gitsSide = sideFinder(repo);

  return [...wanted].map(([path, found]) => {
    const companion = companions.get(path);
    const ours = companion?.origin.ours ?? gitsSide(path, found);
    const [local, remote] = ours === "local" ? [found.ours, found.theirs] : [found.theirs, found.ours];
    const file = { path, ours, stages: { base: found.base, local, remote }, signature: signatures.get(path) ?? "" };
    if (!(local ?? remote ?? found.base))
      return { ...file, ...unfinishable("it is staged with conflict markers; take them out and `git add` it") };
    const work = workFiles.get(path);
    if (work && "error" in work) return { ...file, ...unfinishable(`git cannot read it: ${work.error}`) };
    const own = policyOf(path, { ...attributes(path), "steadystate-resolution": undefined });
    const policy = { ...own, markers: { ...own.markers, first: ours }, conflicts: "markers" as const };
    const about = { repo, ...file, work, policy };
    if (!work) return { ...file, ...conflictsOf(about, options) };
    const conflicts = companion ? withCompanion({ ...about, work }, companion) : conflictsOf(about, options);
    return editable({ ...file, ...conflicts }, { ...about, work }, (edit) =>
      conflictsOf({ ...about, work: edit }, options),
    );
  });
}

/** In the order of their paths. Where the file system ignores case, so may the name that a person typed. */
function within<T>(repo: Repository, scope: string, files: ReadonlyMap<string, T>): [string, T][] {
  const sorted = [...files].sort(([a], [b]) => (a < b ? -1 : 1));
  const exact = sorted.filter(([path]) => isInScope(path, scope));
  if (exact.length > 0 || files.size === 0 || !repo.isEnabled("core.ignoreCase")) return exact;
  return sorted.filter(([path]) => isInScope(folded(path), folded(scope)));
}

const SIDE_STAGES = ["ours", "theirs"] as const;

function conflictsOf(about: Omit<Subject, "input">, options: FindOptions): Conflicts {
  const { work, stages, policy } = about;
  const subject = { ...about, input: inputOf(about) };
  const isPlain = work && SIDES.every((side) => isRegular(stages[side]));
  const text = isPlain ? decode(work.content) : undefined;
  // Git puts markers even into the pointer of a Git LFS file, which for us is no text.
  const parts =
    isPlain && (text || !work.content.includes(0)) ? readParts(subject, text?.text ?? decodeLegacy(work.content)) : [];
  const hasMarkers = parts.some((part) => typeof part !== "string");
  if (!work || !text) return wholeFile(subject, undefined, hasMarkers ? parts : undefined);

  const merged = mergeFile(subject.input, policy);
  if (options.isChoosing && policy.newer && hasMarkers && !isLeftBy(subject, parts, merged))
    return conflictsOf({ ...about, policy: { ...policy, newer: undefined } }, options);
  // The lines of a lockfile depend on each other, so its markers are not settled one by one.
  if (merged.display === "local" || (hasMarkers && lockfileOf(about.path, textIn(subject.input.local))))
    return wholeFile(subject, merged, hasMarkers ? parts : undefined);
  return hasMarkers
    ? { ...withMarkers({ ...subject, work }, text, parts, merged), notices: merged.notices }
    : settledUnlessBroken(subject, work.content, merged);
}

function inputOf({ repo, stages }: Pick<Subject, "repo" | "stages">): FileInput {
  const stored = VERSIONS.filter((version) => stages[version] && stages[version].mode !== SUBMODULE_MODE);
  const blobs = readBlobs(
    repo,
    stored.map((version) => stages[version]?.id ?? ""),
  );
  const contents = mapVersions(stages, (_, version) => blobs[stored.indexOf(version)] ?? new Uint8Array());
  return { ...contents, ...readBase(repo, contents.base) };
}

/** Says of a conflicted path which side git calls ours. */
function sideFinder(repo: Repository): (path: string, stages: Stages) => Side {
  const operation = unfinishedOperation(repo);
  const isRebasing = operation === "rebase" && !repo.commit("MERGE_HEAD");
  if (operation) return () => (isRebasing ? "remote" : "local");
  // Nothing in the git folder says that a stash was popped, but a driver that ran then has noted its side.
  const log = readReviewLog(repo);
  const logged = log?.operation.from === repo.commit("HEAD") ? log?.files : undefined;
  return (path, stages) =>
    logged?.findLast(({ file }) => file === path)?.ours ?? sideWithoutOperation(repo, stages, path);
}

/** After `stash pop`, git's theirs is the user's own work, and is the version in the stash. */
function sideWithoutOperation(repo: Repository, stages: Stages, path: string): Side {
  const stashed = repo.objectId(`refs/stash:${path}`);
  const isSquash = statOf(join(repo.gitDir, "SQUASH_MSG")) !== undefined;
  return !isSquash && repo.commit("refs/stash") && stashed === stages.theirs?.id ? "remote" : "local";
}
