import { join } from "node:path";
import { writeTreeWith } from "../git/objects.js";
import { isInScope, type Repository } from "../git/repository.js";
import { SteadystateError } from "../merge/model/errors.js";
import { RESOLUTIONS, type Resolution } from "../merge/model/options.js";
import { isInConflict, type PathOutcome } from "../merge/tree/merge.js";
import { writeAtomically } from "../store/files.js";
import { clearSyncStop, stoppedSync, writeSyncStop } from "../store/sync-stop.js";
import { isOverName, OpenConflicts } from "../workspace/open-conflicts.js";
import { keepStagedVersions } from "./own-work.js";
import { WorkTreeRefresh } from "./refresh.js";
import { requireFitToShare } from "./refusals.js";
import { logRound, openedMergeId } from "./report.js";
import { commitOfWork, mergeRound, type RoundRequest, startRound } from "./round.js";
import { withBranches } from "./session.js";

export interface OpenRequest extends Pick<RoundRequest, "warn"> {
  /** The choice that `resolve` was given, and the file or folder that it is for. */
  resolution?: string;
  scope?: string;
}

/**
 * Turns the conflicts of a stopped sync into an ordinary unfinished merge: commits the work, and merges what that sync
 * fetched. The next sync commits the merge. Gives false if no sync has stopped.
 */
export async function openStoppedSync(
  repo: Repository,
  { resolution, scope = "", warn }: OpenRequest,
): Promise<boolean> {
  const stop = stoppedSync(repo);
  if (!stop) return false;
  await withBranches(repo, { remote: stop.shared.slice(0, -stop.branch.length - 1) }, async (branch, shared) => {
    const request = { overrides: stop.overrides, warn };
    const round = await startRound(branch, shared, stop.remote, request);
    const { work } = round;
    const first = await mergeRound(round, work.shared.tree, request);
    if (!first.outcomes.some(isInConflict)) return clearSyncStop(repo);
    await requireFitToShare(round, shared);

    // `resolve` can neither rename a file nor copy it, so those choices are made in the merge.
    const choice = RESOLUTIONS.find((each) => each === resolution);
    const isChosen = (outcome: PathOutcome): boolean =>
      isInScope(outcome.path, scope) && (choice === "both" ? isInConflict(outcome) : isOverName(outcome));
    const resolutions = new Map<string, Resolution>(
      choice && first.outcomes.filter(isChosen).map(({ path }) => [path, choice]),
    );
    const merge = resolutions.size > 0 ? await mergeRound(round, work.shared.tree, { ...request, resolutions }) : first;
    const overName = merge.outcomes.find(isOverName);
    if (overName) {
      throw new SteadystateError(
        "E_INPUT",
        `the sides disagree about the name '${overName.path}', which no file can show`,
        "Choose with `steadystate resolve --resolution=local`, `remote` or `both`, naming that path if need be.",
      );
    }

    const conflicts = new OpenConflicts(repo, merge);
    const open = new Set(merge.outcomes.filter(isInConflict).map(({ path }) => path));
    const clean = merge.edits.filter(({ path }) => !open.has(path));
    const [merged, settled] = [conflicts.edits, clean].map((edits) => writeTreeWith(repo, work.shared.tree, edits));
    const refresh = new WorkTreeRefresh(round, merged, settled);
    const write = (): boolean => {
      const failure = refresh.run(stop.remote);
      if (failure) throw failure;
      conflicts.record(work.disk.index, work.disk.index.git);
      return true;
    };
    const obstacle = refresh.prepare();
    if (obstacle) throw obstacle;
    keepStagedVersions(branch, work.changes);
    const local = commitOfWork(round, shared, undefined);
    if (!(await branch.move(local, work.shared.index)) || !(await branch.move(local, work.disk.index, write)))
      throw new SteadystateError("E_INPUT", "another git command changed the branch meanwhile", "Try again.");

    // Last of all: with MERGE_HEAD, a commit says that the files hold the remote's changes.
    writeSyncStop(repo, { ...stop, openedAt: local });
    writeAtomically(join(repo.gitDir, "MERGE_MSG"), `Sync with ${shared.name}\n`);
    writeAtomically(join(repo.gitDir, "MERGE_HEAD"), `${stop.remote}\n`);
    logRound(repo, { from: local, id: openedMergeId(local, stop.remote), step: stop.remote }, merge.outcomes);
  });
  return true;
}
