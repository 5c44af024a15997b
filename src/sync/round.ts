import { posix } from "node:path";
import { markerStyle } from "../git/attributes.js";
import { privateCommit, writeTreeWith } from "../git/objects.js";
import type { Repository } from "../git/repository.js";
import { diffTrees, mergeBasesOf } from "../git/store.js";
import type { Resolution } from "../merge/model/options.js";
import type { Descent } from "../merge/tree/descent.js";
import { type CopyName, editsOf, type PathPolicy, type PolicyFor } from "../merge/tree/merge.js";
import { checkIncomingPaths } from "../merge/tree/safety.js";
import { isLeftOut, type TreeEdit } from "../merge/tree/snapshot.js";
import { plural } from "../report/escape.js";
import { statOf } from "../store/files.js";
import { type PolicyRules, policiesOf } from "../workspace/policies.js";
import type { StoredMerge } from "../workspace/tree-merger.js";
import type { LocalBranch } from "./branch.js";
import { authorName } from "./credits.js";
import { type OwnWork, readOwnWork } from "./own-work.js";
import { mendWorkTree, trueBases } from "./recover.js";
import { requireCheckout, requireCommonHistory, requireNoConflicts, requireNoOperation } from "./refusals.js";
import type { SharedBranch } from "./remote.js";

export interface RoundRequest extends Pick<PolicyRules, "overrides" | "warn"> {
  /** For single paths. */
  resolutions?: ReadonlyMap<string, Resolution>;
  dryRun?: boolean;
  progress?: (step: string) => void;
}

/** The two sides of one attempt. */
export interface Round {
  branch: LocalBranch;
  /** The remote branch's commit; undefined if there is no such branch yet. */
  canonical: string | undefined;
  /** The parents that a commit of the work gets: two if it finishes the merge of a stopped sync. */
  parents: string[];
  /** A commit with the history of all the parents. */
  tip: string | undefined;
  bases: string[];
  /** Whether the remote has commits that the branch lacks. */
  isBehind: boolean;
  work: OwnWork;
}

export interface RoundMerge extends StoredMerge {
  /** From the tree that was given to the result. */
  edits: TreeEdit[];
  policyFor: PolicyFor;
}

/** Takes the branch and the work tree as they are now. Refuses if they cannot be joined with `canonical`. */
export async function startRound(
  branch: LocalBranch,
  shared: SharedBranch,
  canonical: string | undefined,
  request: RoundRequest,
): Promise<Round> {
  const { repo } = branch;
  request.progress?.("Looking for your changes");
  branch.look();
  const { head } = branch;
  const merging = requireNoOperation(repo) ? repo.commit("MERGE_HEAD") : undefined;
  requireCheckout(branch);
  const index = branch.scratch("work");
  const changes = index.changes();
  requireNoConflicts(repo, changes);

  const parents = head ? [head, ...(merging && !repo.isAncestor(merging, head) ? [merging] : [])] : [];
  const tip = parents.length > 1 ? privateCommit(repo, parents[0], parents, "Both parents") : head;
  const bases = tip && canonical ? mergeBasesOf(repo, tip, [canonical]) : [];
  if (canonical) requireCommonHistory(branch, shared, bases);
  if (tip && !bases.includes(tip)) shared.requireNothingUndone(tip, canonical);

  const isBehind = canonical !== undefined && !bases.includes(canonical);
  const incoming = isBehind ? diffTrees(repo, branch.treeish(bases[0]), canonical) : [];
  checkIncomingPaths(incoming.flatMap(({ path, file }) => (file ? [path] : [])));
  const isMended = mendWorkTree(branch, !request.dryRun);
  const work = await readOwnWork(branch, index, isMended ? index.changes() : changes, { canonical, bases, incoming });
  return { branch, canonical, parents, tip, bases, isBehind, work };
}

/** Merges the remote's changes into `local`, which is the tree of the work or of the branch's own commit. */
export async function mergeRound(round: Round, local: string, request: RoundRequest): Promise<RoundMerge> {
  const { branch, tip, work } = round;
  const { repo } = branch;
  const canonical = round.canonical as string;
  request.progress?.("Merging");
  const tree = writeTreeWith(repo, local, work.unshared);
  const { bases, doubts } = trueBases(branch, { tip, tree, canonical, bases: round.bases });
  const { overrides, warn } = request;
  const byAttributes = policiesOf(work.rules.git, {
    otherwise: "text",
    overrides,
    warn,
    style: markerStyle({ config: (key) => branch.settings.get(key.toLowerCase()) }),
  });
  const policies = (paths: readonly string[]): PolicyFor => {
    const [policyFor, refiltered] = [byAttributes(paths), work.rules.changing(paths, "filter")];
    return (path) => {
      const given = policyFor(path);
      // Nobody is at hand to say whether a deleted paragraph's edit is still wanted.
      const policy = { ...given, keepsEdited: true, resolution: request.resolutions?.get(path) ?? given.resolution };
      // One side's content may have been through the filter, and the other's not.
      if (refiltered.has(path)) return { ...policy, engine: "binary" };
      return overrides?.overlap ? policy : withCare(policy, doubts.get(path));
    };
  };
  const merge = await branch.merger().merge({
    local: tree,
    remote: canonical,
    bases,
    policies,
    copyName: copyNamer(repo),
    leavesOut: isLeftOut,
  });
  return { ...merge, edits: [...work.unshared, ...editsOf(merge)], policyFor: policies([]) };
}

/** Text that may hold some of the remote's own words must not be joined to them, or it would have them twice. */
function withCare(policy: PathPolicy, doubt: Descent | undefined): PathPolicy {
  if (!doubt || policy.engine !== "text") return policy;
  if (doubt === "unknown") return { ...policy, engine: "lines" };
  return policy.overlap === "conflict" ? policy : { ...policy, overlap: "insertions" };
}

/** `photo.png` becomes `photo.conflict-ann.png`. */
function copyNamer(repo: Repository): CopyName {
  return (path, side, isTaken) => {
    const author =
      side === "local"
        ? authorName(repo)
            ?.toLowerCase()
            .match(/[\p{L}\p{N}]+/gu)
        : undefined;
    const extension = /(?<=[^/])(?:\.tar)?\.[^./]+$/.exec(path)?.[0] ?? "";
    const stem = [...posix.basename(path, extension)].slice(0, 50).join("");
    for (let number = 1; ; number++) {
      const label = [author?.slice(0, 2).join("-") ?? side, ...(number > 1 ? [number] : [])].join("-");
      const name = posix.join(posix.dirname(path), `${stem}.conflict-${label}${extension}`);
      if (!isTaken(name) && !statOf(repo.onDisk(name))) return name;
    }
  };
}

/** The branch's own commit if there is nothing to record. */
export function commitOfWork(
  { branch, parents, work }: Round,
  shared: SharedBranch,
  message: string | undefined,
): string | undefined {
  if (parents.length > 1) return branch.commit(work.shared.tree, parents, message ?? `Sync with ${shared.name}`);
  if (work.edits.length === 0) return parents[0];
  return branch.commit(work.shared.tree, parents, message ?? `Sync ${plural(work.edits.length, "file")}`);
}
