import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Repository, unfinishedOperation } from "../git/repository.js";
import { readStages } from "../git/stages.js";
import { reportOf, type TreeReport } from "../library/trees.js";
import { SteadystateError } from "../merge/errors.js";
import { tidyCompanions } from "../store/companion.js";
import { decisionsOf, logDecisions } from "../store/review-log.js";
import { clearJournal, writeJournal } from "../store/sync-journal.js";
import { logSync, type SyncedFile } from "../store/sync-log.js";
import { moveWatermark } from "../store/watermark.js";
import { Placement } from "../workspace/placement.js";
import { Checkout } from "./checkout.js";
import { incomingFiles, outgoingFiles } from "./credits.js";
import { withSyncLock } from "./lock.js";
import { recover } from "./recover.js";
import { SharedBranch } from "./remote.js";
import { prepareRound, type Round, type RoundRequest } from "./round.js";

/** Each round that is lost to a faster push is one that somebody else won, so this is also a number of people. */
const MAX_ROUNDS = 100;
const MAX_LOCKED_PUSHES = 8;

export interface SyncRequest extends Omit<RoundRequest, "sharedName"> {
  remote?: string;
}

export interface SyncResult extends Omit<TreeReport, "autoMerged"> {
  branch: string;
  /** Such as `origin/main`. */
  shared: string;
  /** The commit that the branch is at now; null if it has none. */
  commit: string | null;
  incoming: SyncedFile[];
  outgoing: SyncedFile[];
  pushed: boolean;
}

/** Shares the work tree. Nothing of the user's changes before the push has succeeded. */
export async function sync(repo: Repository, request: SyncRequest): Promise<SyncResult> {
  const operation = unfinishedOperation(repo);
  if (operation || readStages(repo, "unmerged").size > 0 || tidyCompanions(repo, false).live.length > 0) {
    const next = operation ? `\`git ${operation} --continue\`, or \`git ${operation} --abort\`` : "sync again";
    throw new SteadystateError(
      "E_INPUT",
      `cannot sync during an unfinished ${operation ?? "merge"}`,
      `Run \`steadystate resolve\` and then ${next}.`,
    );
  }
  const branch = repo.branch();
  if (!branch) throw new SteadystateError("E_INPUT", "cannot sync with a detached HEAD", "Switch to a branch first.");
  const shared = new SharedBranch(repo, branch, request.remote);
  const checkout = new Checkout(repo, branch);
  const inRepo = [`refs/heads/${branch}`, shared.trackingRef, "packed-refs", "shallow", "config"].map((name) =>
    join(repo.commonDir, name),
  );
  const gitLocks = (): string[] =>
    [join(repo.gitDir, "HEAD"), ...inRepo, ...shared.refFiles()].map((file) => `${file}.lock`);
  return withSyncLock(repo, gitLocks, async () => {
    checkout.requireIdle();
    try {
      return await new Sync(checkout, shared, request).run();
    } finally {
      checkout.clean();
    }
  });
}

class Sync {
  private readonly repo: Repository;
  private readonly checkout: Checkout;
  private readonly shared: SharedBranch;
  private readonly request: SyncRequest;
  private readonly result: SyncResult;
  private readonly id = `sync ${process.pid} ${Date.now()}`;

  constructor(checkout: Checkout, shared: SharedBranch, request: SyncRequest) {
    this.repo = checkout.repo;
    this.checkout = checkout;
    this.shared = shared;
    this.request = request;
    const nothing = {
      incoming: [],
      outgoing: [],
      overlaps: [],
      settled: [],
      conflicts: [],
      hasConflicts: false,
      pushed: false,
    };
    this.result = { branch: checkout.branch, shared: shared.name, commit: null, ...nothing };
  }

  async run(): Promise<SyncResult> {
    const { repo, shared, request, result } = this;
    request.progress(`Fetching ${shared.name}`);
    let canonical = shared.fetch();
    for (let attempt = 1, lockedPushes = 0; attempt <= MAX_ROUNDS; attempt++) {
      const round = await prepareRound(this.checkout, canonical, { ...request, sharedName: shared.name });
      result.commit = this.checkout.head() ?? null;
      if ("conflicts" in round) {
        const hasConflicts = round.conflicts.length > 0;
        if (!hasConflicts && result.commit) this.finish(result.commit);
        return { ...result, conflicts: round.conflicts, hasConflicts };
      }
      const { journal } = round;
      const placement = new Placement(repo, round.edits);
      placement.requireNoObstacles();
      writeJournal(repo, journal);
      placement.stage(round.merged);

      if (journal.merged !== canonical) {
        request.progress(`Pushing to ${shared.name}`);
        const failure = shared.push(journal.merged);
        if (failure) {
          await sleep(Math.random() * Math.min(attempt, 10) * 40);
          const now = this.fetchAfter(failure);
          if (!now || !repo.isAncestor(journal.merged, now)) {
            Placement.clean(repo);
            const wasBusy =
              /cannot lock ref|failed to (?:lock|update ref)/.test(failure.message) &&
              ++lockedPushes < MAX_LOCKED_PUSHES;
            if (now === canonical && !wasBusy) {
              recover(this.checkout, now);
              throw failure;
            }
            canonical = now;
            continue;
          }
        }
      }
      this.record(round, canonical);
      canonical = journal.merged;
      if (this.refresh(round, placement)) return result;
    }
    throw new SteadystateError(
      "E_GIT",
      `the branch or your files changed again in each of ${MAX_ROUNDS} attempts`,
      "Nothing is lost. Sync again.",
    );
  }

  /** If the remote cannot be asked whether a push arrived, the journal stays and the next sync asks. */
  private fetchAfter(failure: SteadystateError): string | undefined {
    try {
      return this.shared.fetch();
    } catch {
      throw failure;
    }
  }

  private record({ journal, edits, outcomes }: Round, canonical: string | undefined): void {
    const { repo, result } = this;
    const outgoing = outgoingFiles(repo, this.checkout.treeish(canonical), journal.merged);
    const incoming = incomingFiles(repo, edits, journal.head, canonical);
    const { overlaps, settled } = reportOf(outcomes);
    const latest = (earlier: SyncedFile[], later: SyncedFile[]): SyncedFile[] => [
      ...new Map([...earlier, ...later].map((each) => [each.file, each])).values(),
    ];
    Object.assign(result, {
      pushed: result.pushed || journal.merged !== canonical,
      incoming: latest(result.incoming, incoming),
      outgoing: latest(result.outgoing, outgoing),
      overlaps: [...result.overlaps, ...overlaps],
      settled: [...result.settled, ...settled],
    });
    logSync(repo, { branch: result.branch, shared: result.shared, commit: journal.merged, incoming, outgoing });
    const decisions = outcomes.flatMap(({ path, result }) =>
      result ? [{ ...decisionsOf(path, result, "local"), step: journal.merged }] : [],
    );
    logDecisions(repo, { kind: "sync", from: journal.head ?? "", id: this.id }, decisions);
  }

  /** Gives false if a file was saved in the meantime. It is left alone, and the next round merges it. */
  private refresh({ journal, snapshot, merged, edits }: Round, placement: Placement): boolean {
    this.request.progress("Updating your files");
    if (!placement.isUntouched(snapshot)) return false;
    writeJournal(this.repo, { ...journal, refreshing: true });
    if (!placement.place()) return false;
    // Records the new files' sizes and times, or git's plumbing would take them for changed.
    if (edits.length > 0) merged.git.attempt(["update-index", "-q", "--refresh"]);
    this.checkout.advance(merged, journal.merged, journal.head ?? undefined);
    this.finish(journal.merged);
    return true;
  }

  private finish(commit: string): void {
    this.result.commit = commit;
    moveWatermark(this.repo, commit, this.checkout.branch);
    this.shared.becomeUpstream();
    clearJournal(this.repo);
    Placement.clean(this.repo);
  }
}
