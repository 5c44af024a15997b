import { join } from "node:path";
import type { Repository } from "../git/repository.js";
import { SteadystateError } from "../merge/model/errors.js";
import { LocalBranch } from "./branch.js";
import { withSyncLock } from "./lock.js";
import { STAGED_REF } from "./own-work.js";
import { type Contact, SharedBranch } from "./remote.js";

export interface Target extends Contact {
  /** Default: the one that is checked out. */
  branch?: string;
  /** Whether this is one round of a watch. */
  watch?: boolean;
}

export function requireBranch(repo: Repository): string {
  const name = repo.branch();
  if (name) return name;
  throw new SteadystateError("E_INPUT", "cannot sync with a detached HEAD", "Switch to a branch first.");
}

/** Runs `work` as the only sync in this work tree, after clearing away what a killed one left. */
export async function withBranches<T>(
  repo: Repository,
  target: Target,
  work: (branch: LocalBranch, shared: SharedBranch) => Promise<T>,
): Promise<T> {
  const branch = new LocalBranch(repo, target.branch ?? requireBranch(repo));
  const shared = new SharedBranch(branch, target);
  const gitLocks = (): string[] => {
    const refs = ["HEAD", branch.ref, "packed-refs", "reftable/tables.list"];
    const own = [...refs, shared.trackingRef, shared.seenRef, STAGED_REF, "AUTO_MERGE", "shallow", "config"];
    const hub = shared.folder();
    return [
      ...[...new Set([repo.gitDir, repo.commonDir])].flatMap((folder) => own.map((name) => join(folder, name))),
      ...(hub ? refs.map((name) => join(hub, name)) : []),
    ].map((file) => `${file}.lock`);
  };
  return withSyncLock(repo, { gitLocks, watch: target.watch }, async () => {
    branch.clean();
    try {
      return await work(branch, shared);
    } finally {
      branch.clean();
    }
  });
}
