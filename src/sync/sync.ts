import { setTimeout as sleep } from "node:timers/promises";
import type { Repository } from "../git/repository.js";
import { staleLockfiles } from "../git/stale-lockfiles.js";
import { diffTrees, withoutIndex } from "../git/store.js";
import { reportOf } from "../library/trees.js";
import { SteadystateError } from "../merge/model/errors.js";
import { isInConflict, type PathOutcome } from "../merge/tree/merge.js";
import type { TreeEdit } from "../merge/tree/snapshot.js";
import { logSync } from "../store/sync-log.js";
import { clearSyncStop, isSyncMerge, writeSyncStop } from "../store/sync-stop.js";
import { moveWatermark } from "../store/watermark.js";
import { limitWarnings } from "../workspace/engines.js";
import type { LocalBranch } from "./branch.js";
import { incomingFiles, outgoingFiles } from "./credits.js";
import { notNamedYet } from "./editor-files.js";
import { keepStagedVersions } from "./own-work.js";
import { pulledCommit, restoreStaging } from "./pull-only.js";
import { closeJournal } from "./recover.js";
import { WorkTreeRefresh } from "./refresh.js";
import { requireFitToShare, requireNoOperation } from "./refusals.js";
import type { SharedBranch } from "./remote.js";
import {
  addRound,
  addWarnings,
  emptyResult,
  loggedOverlaps,
  logRound,
  openedMergeId,
  type SyncResult,
} from "./report.js";
import { commitOfWork, mergeRound, type Round, type RoundRequest, startRound } from "./round.js";
import { type Target, withBranches } from "./session.js";

/** Each round that is lost to a faster push is one that somebody else won, so this is also a number of people. */
const MAX_ROUNDS = 100;
const MAX_LOCKED_PUSHES = 8;

export interface SyncRequest extends RoundRequest, Target {
  message?: string;
  pullOnly?: boolean;
  /** Asked before most of the files are deleted. Without it the answer is no. */
  confirm?: (question: string) => Promise<boolean>;
}

/**
 * Shares the work tree. The work is committed before the push, and the branch moves on only after the files have. So
 * wherever a sync is killed, git itself knows what was shared, and no git command can take a colleague's change for
 * something that the user undid.
 */
export async function sync(repo: Repository, request: SyncRequest): Promise<SyncResult> {
  requireNoOperation(repo);
  return withBranches(repo, request, (branch, shared) => new Sync(branch, shared, request).run());
}

class Sync {
  private readonly repo: Repository;
  private readonly branch: LocalBranch;
  private readonly shared: SharedBranch;
  private readonly request: SyncRequest;
  private readonly result: SyncResult;
  private readonly id = `sync ${process.pid} ${Date.now()}`;
  private canonical: string | undefined;
  private confirmed: string | undefined;
  private lastFailure: string | undefined;
  private lostPushes = 0;
  private lockedPushes = 0;

  constructor(branch: LocalBranch, shared: SharedBranch, request: SyncRequest) {
    this.repo = branch.repo;
    this.branch = branch;
    this.shared = shared;
    this.request = request;
    this.result = emptyResult({ branch: branch.name, shared: shared.name, otherUpstream: shared.otherUpstream });
  }

  async run(): Promise<SyncResult> {
    const { branch, shared, request, result } = this;
    request.progress?.(`Fetching ${shared.name}`);
    this.canonical = await shared.fetch();
    for (let attempt = 1; attempt <= MAX_ROUNDS; attempt++) {
      if (!(await this.attempt(await startRound(branch, shared, this.canonical, request)))) continue;
      if (!result.hasConflicts && !request.dryRun) this.finish();
      const own = result.leftOut.flatMap(({ file, reason }) => (reason === "editor" ? [file] : []));
      const news = new Set(notNamedYet(this.repo, own, !result.hasConflicts && !request.dryRun));
      const leftOut = result.leftOut.filter(({ file, reason }) => reason !== "editor" || news.has(file));
      return { ...result, leftOut, commit: branch.head ?? null };
    }
    throw new SteadystateError(
      "E_GIT",
      `the branch or your files changed again in each of ${MAX_ROUNDS} attempts`,
      "Nothing is lost. Sync again.",
    );
  }

  /** Gives false if something changed in the meantime, here or on the remote, and another round is needed. */
  private async attempt(round: Round): Promise<boolean> {
    const { branch, request, result } = this;
    const { canonical, work, isBehind } = round;
    const hasWork = work.edits.length > 0 || round.parents.length > 1;
    result.leftOut = request.pullOnly ? [] : work.leftOut;
    if (request.pullOnly ? !isBehind && round.parents.length < 2 : !hasWork && branch.head === canonical) return true;
    if (!request.pullOnly) await this.requireFitToShare(round);

    const merge = isBehind ? await mergeRound(round, work.shared.tree, request) : undefined;
    const outcomes = merge?.outcomes ?? [];
    addWarnings(result, limitWarnings(outcomes));
    if (outcomes.some(isInConflict)) return this.stop(outcomes);
    const merged = merge?.write() ?? work.shared.tree;
    const refresh = new WorkTreeRefresh(round, merged);
    if (this.fails(round, request.dryRun ? refresh.check() : refresh.prepare())) return false;
    result.unshared = work.unshared.map(({ path }) => path);
    const record = (commit: string): void => this.record(round, { commit, merged, edits: refresh.edits, outcomes });
    if (request.dryRun) {
      record(merged);
      return true;
    }

    const pulled = request.pullOnly ? await pulledCommit(round, outcomes, this.shared, request) : undefined;
    if (request.pullOnly && !pulled) await this.requireFitToShare(round);
    const { local, commit } = pulled ? { local: branch.head, commit: pulled } : this.commits(round, merged, outcomes);
    const pushes = !request.pullOnly && commit !== canonical;
    result.keptStaged = [...new Set([...result.keptStaged, ...keepStagedVersions(branch, work.changes)])];
    if (!(pushes ? await this.push(round, refresh, local, commit) : await this.commitWork(round, local))) return false;
    if (pushes) record(commit);

    request.progress?.("Updating your files");
    const write = (): boolean => {
      if (this.fails(round, refresh.run(this.canonical as string))) return false;
      if (pulled) restoreStaging(round, merged, pulled);
      return true;
    };
    if (commit !== branch.head && !(await branch.move(commit, work.disk.index, write))) return false;
    if (!pushes) record(commit);
    return true;
  }

  private requireFitToShare(round: Round): Promise<void> {
    return requireFitToShare(round, this.shared, async (warning) => {
      if (warning !== this.confirmed && (await this.request.confirm?.(warning))) this.confirmed = warning;
      return warning === this.confirmed;
    });
  }

  private stop(outcomes: readonly PathOutcome[]): true {
    const { conflicts } = reportOf(outcomes);
    Object.assign(this.result, { conflicts, hasConflicts: true });
    if (this.request.dryRun) return true;
    const { overlap, resolution } = this.request.overrides ?? {};
    writeSyncStop(this.repo, {
      branch: this.branch.name,
      shared: this.shared.name,
      remote: this.canonical as string,
      overrides: { overlap, resolution },
      conflicts: conflicts.map(({ path, conflicts }) => ({ file: path, conflicts })),
    });
    return true;
  }

  /** A file that was saved meanwhile makes a checkout fail once. If the same files fail twice, it is something else. */
  private fails({ work }: Round, failure: SteadystateError | undefined): boolean {
    if (!failure) return false;
    const state = `${work.disk.tree} ${failure.message}`;
    if (state === this.lastFailure) throw failure;
    this.lastFailure = state;
    return true;
  }

  /** `local` records the work, and `commit` its merge with the remote's. */
  private commits(round: Round, merged: string, outcomes: readonly PathOutcome[]): { local?: string; commit: string } {
    const { branch, repo } = this;
    const { canonical, tip, bases, isBehind } = round;
    const addsNothing =
      isBehind &&
      (!tip || bases.includes(tip)) &&
      !outcomes.some(({ result }) => result?.settled.length) &&
      merged === repo.line(["rev-parse", `${canonical}^{tree}`]);
    if (addsNothing) return { local: branch.head, commit: canonical as string };
    const local = commitOfWork(round, this.shared, this.request.message);
    if (!isBehind) return { local, commit: local as string };
    return { local, commit: branch.commit(merged, [local, canonical], `Sync with ${this.shared.name}`) };
  }

  private commitWork({ work }: Round, local: string | undefined): Promise<boolean> | boolean {
    return local === this.branch.head || this.branch.move(local, work.shared.index);
  }

  /** Where the push is known to have failed, the commit of the work is taken back. */
  private async push(
    round: Round,
    refresh: WorkTreeRefresh,
    local: string | undefined,
    commit: string,
  ): Promise<boolean> {
    const { repo, branch, shared } = this;
    const before = { head: branch.head, index: branch.scratch("before") };
    // Even with nothing to commit, this checks that what is about to be shared is still checked out.
    if (!(await branch.move(local, local === branch.head ? undefined : round.work.shared.index))) return false;
    this.request.progress?.(`Pushing to ${shared.name}`);
    refresh.note(commit, "planned");
    const failure = await shared.push(commit, round.canonical);
    if (failure) {
      await sleep(Math.random() * Math.min(++this.lostPushes, 10) * 40);
      this.canonical = await shared.fetch().catch(() => Promise.reject(failure));
      if (!this.canonical || !repo.isAncestor(commit, this.canonical)) {
        refresh.note(commit, undefined);
        if (local !== before.head) await branch.move(before.head, before.index);
        const wasBusy =
          /cannot lock ref|failed to (?:lock|update ref)/.test(failure.message) &&
          ++this.lockedPushes < MAX_LOCKED_PUSHES;
        if (this.canonical === round.canonical && !wasBusy) throw failure;
        return false;
      }
    }
    this.canonical = commit;
    this.result.pushed = true;
    return true;
  }

  private record(
    { canonical, parents, isBehind, work }: Round,
    done: { commit: string; merged: string; edits: TreeEdit[]; outcomes: PathOutcome[] },
  ): void {
    const { repo, result, request } = this;
    const { commit, outcomes } = done;
    const sent = request.pullOnly ? [] : diffTrees(repo, this.branch.treeish(canonical), done.merged);
    const files = {
      incoming: incomingFiles(repo, done.edits, parents[0], canonical),
      outgoing: outgoingFiles(repo, sent),
    };
    // A merge that `resolve` opened has decided things too, and they belong to this sync.
    const id = parents.length > 1 ? openedMergeId(parents[0], parents[1]) : this.id;
    if (parents.length > 1) result.overlaps = loggedOverlaps(repo, id);
    addRound(result, files, outcomes);
    const sides = parents.length > 1 ? parents : isBehind && canonical ? [work.shared.tree, canonical] : undefined;
    if (sides) addWarnings(result, staleLockfiles(withoutIndex(repo), { merged: done.merged, sides }));
    if (request.dryRun) return;
    logSync(repo, { branch: result.branch, shared: result.shared, commit, ...files });
    logRound(repo, { from: parents[0], id, step: commit }, outcomes);
  }

  private finish(): void {
    const { repo, branch, shared, canonical } = this;
    if (isSyncMerge(repo)) repo.bytes(["merge", "--quit"]);
    clearSyncStop(repo);
    closeJournal(branch);
    if (!canonical) return;
    shared.remember(canonical);
    moveWatermark(repo, branch.head, branch.name);
    shared.becomeUpstream();
    // As after `git commit`, or months of watching would leave every object loose.
    const isTidied = branch.settings.isEnabled("maintenance.auto", true);
    if (isTidied && (this.result.pushed || this.result.incoming.length > 0))
      repo.attempt(["maintenance", "run", "--auto", "--quiet"]);
  }
}
