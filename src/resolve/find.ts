import { join } from "node:path";
import { attributesOf } from "../git/attributes.js";
import { readBlobs, writeBlob } from "../git/objects.js";
import { isInScope, type Repository, unfinishedOperation } from "../git/repository.js";
import { readStages, type StageEntry, type Stages } from "../git/stages.js";
import { untagBase } from "../git/virtual-base.js";
import { mergeKeyedVersions } from "../merge/data.js";
import { decode, textIn } from "../merge/encoding.js";
import { hasCode } from "../merge/errors.js";
import { mergeFile } from "../merge/file.js";
import { markerSize } from "../merge/markers.js";
import type { Policy } from "../merge/policy.js";
import { SIDES, type Side } from "../merge/sides.js";
import { isRegular, SUBMODULE_MODE } from "../merge/tree/snapshot.js";
import { liveCompanions } from "../store/companion.js";
import { readIfPresent, statOf } from "../store/files.js";
import { readReviewLog } from "../store/review-log.js";
import { policyOf } from "../workspace/policies.js";
import { withCompanion } from "./companion.js";
import { withMarkers } from "./marked.js";
import { type ConflictedFile, type Subject, settledByHand } from "./model.js";
import { wholeFile } from "./whole.js";

/** Every file within `scope` that is unmerged, or staged with its companion still open. Changes nothing. */
export function findConflicts(repo: Repository, scope: string): ConflictedFile[] {
  const companions = new Map(liveCompanions(repo).map((companion) => [companion.file, companion]));
  const all = new Map([
    ...[...companions.values()].map(({ file, stages }) => [file, stages] as const),
    ...readStages(repo, "unmerged"),
  ]);
  const paths = [...all.keys()].filter((path) => isInScope(path, scope)).sort();
  if (paths.length === 0) return [];
  const attributes = attributesOf(repo, paths);
  const gitsSide = sideFinder(repo);

  return paths.map((path) => {
    const stages = all.get(path) as Stages;
    const origin = companions.get(path)?.origin;
    const policy = policyOf(path, { ...attributes(path), "steadystate-resolution": undefined });
    const subject = subjectOf(repo, path, stages, origin?.ours ?? gitsSide(path, stages), policy);
    const { work } = subject;
    if (origin && work) return withCompanion({ ...subject, work }, origin);
    const text = work && SIDES.every((side) => isRegular(subject.stages[side])) ? decode(work) : undefined;
    const marked = text && withMarkers(subject, text);
    if (marked) return marked;
    if (!text || isOnlyWhole(subject)) return wholeFile(subject);
    return settledByHand(path, problemIn(text.text, subject));
  });
}

/** Says of a conflicted path which side git calls ours. */
function sideFinder(repo: Repository): (path: string, stages: Stages) => Side {
  const operation = unfinishedOperation(repo);
  if (operation) return () => (operation === "rebase" && !statOf(join(repo.gitDir, "MERGE_HEAD")) ? "remote" : "local");
  // Nothing in the git folder says that a stash was popped, but a driver that ran then has noted its side.
  const log = readReviewLog(repo);
  const logged = log?.operation.from === repo.commit("HEAD") ? log?.files : undefined;
  return (path, stages) =>
    logged?.findLast(({ file }) => file === path)?.ours ?? sideWithoutOperation(repo, stages, path);
}

/** After `stash pop`, git's theirs is the user's own work, and is the version in the stash. */
function sideWithoutOperation(repo: Repository, stages: Stages, path: string): Side {
  const stashed = repo.optionalLine(["rev-parse", "--quiet", "--verify", `refs/stash:${path}`]);
  const isSquash = statOf(join(repo.gitDir, "SQUASH_MSG")) !== undefined;
  return !isSquash && repo.commit("refs/stash") && stashed === stages.theirs?.id ? "remote" : "local";
}

function subjectOf(repo: Repository, path: string, found: Stages, ours: Side, policy: Policy): Subject {
  const stages = {
    base: found.base,
    local: ours === "local" ? found.ours : found.theirs,
    remote: ours === "local" ? found.theirs : found.ours,
  };
  const inWorkTreeForm = (id: string): Uint8Array => repo.bytes(["cat-file", "--filters", `--path=${path}`, id]);
  const read = (stage: StageEntry | undefined): Uint8Array => {
    if (!stage || stage.mode === SUBMODULE_MODE) return new Uint8Array();
    return isRegular(stage) ? inWorkTreeForm(stage.id) : readBlobs(repo, [stage.id])[0];
  };
  const { base, baseIds } =
    stages.base && isRegular(stages.base) ? untagBase(repo, readBlobs(repo, [stages.base.id])[0]) : {};
  if (stages.base && base && baseIds) stages.base = { ...stages.base, id: writeBlob(repo, base) };
  const input = {
    base: read(stages.base),
    local: read(stages.local),
    remote: read(stages.remote),
    bases: baseIds?.map(inWorkTreeForm),
  };
  const work = statOf(join(repo.root, path))?.isFile() ? readIfPresent(join(repo.root, path)) : undefined;
  return { repo, path, ours, stages, input, work, policy };
}

/** Whether the merge could not have left markers, so that their absence does not mean that someone removed them. */
function isOnlyWhole({ input, policy }: Subject): boolean {
  return mergeFile(input, policy).display === "local";
}

/** What keeps a file that was settled by hand from being staged. */
function problemIn(text: string, { input, policy }: Subject): string | undefined {
  const size = markerSize(policy.markers);
  const marker = new RegExp(`^(?:<{${size}}|>{${size}}) .*`, "gm");
  const sides = SIDES.map((side) => textIn(input[side]));
  const stray = text.match(marker)?.find((line) => !sides.some((side) => side.includes(line)));
  if (stray) return `a conflict marker is left: ${stray}`;
  const syntaxError = (source: string): string | undefined => {
    try {
      mergeKeyedVersions({ base: "", local: source, remote: "" }, policy);
      return undefined;
    } catch (error) {
      if (!hasCode(error, "E414", "E415", "E_LIMIT")) throw error;
      return error.message.replace("the local version", "the file");
    }
  };
  return policy.engine === "keyed" && !sides.some(syntaxError) ? syntaxError(text) : undefined;
}
