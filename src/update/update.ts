import { inQuarantine } from "../git/quarantine.js";
import { Git } from "../git/run.js";
import { mergeBasesOf } from "../git/store.js";
import { messageOf, SteadystateError } from "../merge/model/errors.js";
import { printable } from "../report/escape.js";
import type { PolicyRules } from "../workspace/policies.js";
import { type Branch, Branches, type Destination } from "./branches.js";
import { BranchMerger, type Findings } from "./merger.js";
import { commitMessage } from "./message.js";
import { pushAll } from "./push.js";

export interface UpdateRequest extends Pick<PolicyRules, "overrides" | "warn"> {
  branches: readonly string[];
  from: string;
  push?: boolean;
  /** Leaves alone the branches that git alone can merge. */
  conflicting?: boolean;
  dryRun?: boolean;
  progress?: (done: number, total: number) => void;
}

/** What became of one branch, or in a dry run what would. */
export interface BranchUpdate extends Findings {
  branch: string;
  status: "updated" | "up_to_date" | "mergeable" | "conflict" | "checked_out" | "moved" | "unrelated" | "failed";
  /** Why it failed. */
  reason?: string;
  /** The remote that took it. */
  pushedTo?: string;
}

interface Job {
  branch: Branch;
  destination?: Destination;
  update: BranchUpdate;
  /** Where the branch is to go, for as long as nothing stands in the way. */
  commit?: string;
}

/** Merges `from` into each branch that it can finish. No ref moves until all the merges are made. */
export async function updateBranches(folder: string, request: UpdateRequest): Promise<BranchUpdate[]> {
  const git = new Git(folder);
  const [gitDir, commonDir] = gitFolders(git);
  const from = git.requireCommit(request.from);
  const jobs = jobsFor(new Branches(git, commonDir), request);

  await inQuarantine({ commonDir }, async (scratch) => {
    const merger = new BranchMerger({ gitDir, commonDir }, scratch, from, request);
    for (const [done, job] of jobs.entries()) {
      request.progress?.(done, jobs.length);
      try {
        await prepare(job, { git, merger, from, request });
      } catch (error) {
        stop(job, { status: "failed", reason: messageOf(error) });
      }
    }
  });

  if (!request.dryRun) publish(git, jobs, new Branches(git, commonDir), `steadystate update: merge ${request.from}`);
  return jobs.map(({ update }) => update);
}

function gitFolders(git: Git): string[] {
  const { ok, stdout, stderr } = git.attempt(["rev-parse", "--path-format=absolute", "--git-dir", "--git-common-dir"]);
  if (ok) return stdout.toString().split("\n");
  const message = `'${git.cwd}' is not in a git repository${/not a git repository/.test(stderr) ? "" : ` (${stderr})`}`;
  throw new SteadystateError("E_INPUT", message, "Run this inside a clone or a bare repository.");
}

/** Checks every name before any work is done. */
function jobsFor(branches: Branches, request: UpdateRequest): Job[] {
  const taken = new Map<string, string>();
  return [...new Set(request.branches.map((name) => branches.named(name)))].map((branch) => {
    if (!branch.isLocal && !request.push && !request.dryRun) {
      const hint = "Add --push to update it there, or --dry-run to see what that would do.";
      throw new SteadystateError("E_INPUT", `'${branch.name}' is a branch of a remote`, hint);
    }
    const destination = request.push ? branches.destinationOf(branch) : undefined;
    const key = destination ? `${destination.remote} ${destination.ref}` : branch.ref;
    if (taken.has(key)) {
      const message = `'${taken.get(key)}' and '${branch.name}' would be pushed to the same branch`;
      throw new SteadystateError("E_INPUT", message, "Name one of them.");
    }
    taken.set(key, branch.name);
    const findings = { conflicts: [], overlaps: [], settled: [], warnings: [] };
    const update: BranchUpdate = { branch: branch.name, status: "updated", ...findings };
    return { branch, destination, update };
  });
}

function stop(job: Job, why: Pick<BranchUpdate, "status" | "reason">): void {
  job.commit = undefined;
  Object.assign(job.update, why);
}

async function prepare(
  job: Job,
  { git, merger, from, request }: { git: Git; merger: BranchMerger; from: string; request: UpdateRequest },
): Promise<void> {
  const { branch, destination, update } = job;
  const known = destination?.known;
  if (known && known !== branch.tip && !git.isAncestor(known, branch.tip)) return stop(job, { status: "moved" });
  const bases = mergeBasesOf(git, branch.tip, [from]);
  if (bases.includes(from)) {
    update.status = "up_to_date";
    // An earlier run may have merged it without pushing.
    if (destination && known !== branch.tip) job.commit = branch.tip;
    return;
  }
  if (bases.length === 0) return stop(job, { status: "unrelated" });
  if (request.conflicting && merger.isMergeable(branch.tip)) return stop(job, { status: "mergeable" });
  if (branch.isCheckedOut) return stop(job, { status: "checked_out" });
  if (bases.includes(branch.tip)) {
    job.commit = from;
    return;
  }

  const { conflicts, warnings, commit, ...decisions } = await merger.merge(branch.tip, bases);
  Object.assign(update, { conflicts, warnings });
  if (!commit) return stop(job, { status: "conflict" });
  Object.assign(update, decisions);
  if (request.dryRun) return;
  const name = destination?.ref.replace("refs/heads/", "") ?? branch.name;
  job.commit = commit(commitMessage(name, printable(request.from), update));
}

/** Pushes first, so that a branch that its remote refuses stays as it was here too. */
function publish(git: Git, jobs: readonly Job[], now: Branches, reflog: string): void {
  const pending = (): Job[] => jobs.filter(({ commit }) => commit);
  for (const job of pending()) {
    const current = now.at(job.branch.ref);
    if (current?.tip !== job.branch.tip) stop(job, { status: "moved" });
    else if (current.isCheckedOut && job.commit !== current.tip) stop(job, { status: "checked_out" });
  }

  for (const remote of new Set(pending().flatMap(({ destination }) => destination?.remote ?? []))) {
    const pushes = pending().flatMap((job) =>
      job.destination?.remote === remote && job.commit ? [{ ...job.destination, commit: job.commit, job }] : [],
    );
    const refusals = pushAll(git, remote, pushes);
    for (const { ref, job } of pushes) {
      const refusal = refusals.get(ref);
      if (refusal) stop(job, refusal);
      else job.update.pushedTo = remote;
    }
  }

  for (const job of pending()) {
    const { ref, tip, isLocal } = job.branch;
    if (!isLocal || !job.commit || job.commit === tip) continue;
    const { ok, stderr } = git.attempt(["update-ref", "-m", reflog, ref, job.commit, tip]);
    if (!ok) stop(job, git.commit(ref) === tip ? { status: "failed", reason: stderr } : { status: "moved" });
  }
}
