import { join } from "node:path";
import { markerStyle } from "../git/attributes.js";
import { emptyTree } from "../git/objects.js";
import { inQuarantine } from "../git/quarantine.js";
import { isInScope, type Repository, unfinishedOperation } from "../git/repository.js";
import { ScratchIndex } from "../git/scratch-index.js";
import { readStages } from "../git/stages.js";
import type { Markers } from "../merge/markers/printer.js";
import { SteadystateError } from "../merge/model/errors.js";
import type { Side } from "../merge/model/sides.js";
import { editsOf, isInConflict, type PathOutcome, type PolicyFor } from "../merge/tree/merge.js";
import { checkIncomingPaths } from "../merge/tree/safety.js";
import { isLeftOut } from "../merge/tree/snapshot.js";
import { printable } from "../report/escape.js";
import { tidyCompanions } from "../store/companion.js";
import { companionNames } from "../store/companion-file.js";
import { setSource } from "../store/watermark.js";
import { type PolicyRules, policiesOf } from "../workspace/policies.js";
import { GitTreeMerger } from "../workspace/tree-merger.js";
import { applyPreview } from "./apply.js";
import { type FilePreview, previewFiles, requireReadable } from "./file-preview.js";
import { findTarget, type Target } from "./target.js";

export interface PreviewRequest {
  from?: string;
  /** A file or folder; "" for the whole tree. */
  scope: string;
  apply: boolean;
  force?: Side;
  warn: PolicyRules["warn"];
}

export interface Preview extends Target {
  files: FilePreview[];
  hasConflicts: boolean;
  applied: boolean;
}

/** Labels the markers as a driver would. */
function withNames(policyFor: PolicyFor, names: Markers["names"]): PolicyFor {
  return (path) => {
    const policy = policyFor(path);
    const markers: Markers = { ...policy.markers, names };
    return { ...policy, markers };
  };
}

/** What merging a ref into the work tree, as it is now, would do. Without `apply` not even an object is written. */
export async function preview(repo: Repository, request: PreviewRequest): Promise<Preview> {
  const { scope, apply, force } = request;
  const target = findTarget(repo, request.from, !force);
  const { from, commit, bases, isHub } = target;
  if (readStages(repo, "unmerged").size > 0 || (apply && unfinishedOperation(repo))) {
    throw new SteadystateError(
      "E_INPUT",
      `a ${unfinishedOperation(repo) ?? "merge"} is unfinished`,
      "Finish it first; `steadystate status` shows what is open.",
    );
  }
  if (apply && tidyCompanions(repo, false).live.length > 0)
    throw new SteadystateError("E_INPUT", "a JSON file has open conflicts", "Run `steadystate resolve` first.");

  return inQuarantine(repo, async (folder) => {
    const git = apply ? repo : repo.with({ GIT_OBJECT_DIRECTORY: join(folder, "objects") });
    const index = new ScratchIndex(git, join(folder, "index"), join(repo.gitDir, "index"));
    const { tree: local } = index.snapshot(repo.commit("HEAD") ?? emptyTree(git), companionNames(repo));
    // Without a base the additive merge would say everything twice.
    const overrides = { resolution: force, overlap: bases.length === 0 ? ("conflict" as const) : undefined };
    const byAttributes = policiesOf(repo, { overrides, style: markerStyle(repo), warn: request.warn });
    const names = { local: printable(repo.branch() ?? ""), remote: printable(from) };
    const policies = (paths: readonly string[]): PolicyFor => withNames(byAttributes(paths), names);
    const merger = new GitTreeMerger(git, repo, folder);
    const merge = await merger.merge({ local, remote: commit, bases, policies, leavesOut: isLeftOut });
    checkIncomingPaths(merge.trees.remote.keys());

    const isWanted = ({ path, renamedFrom }: PathOutcome): boolean =>
      isInScope(path, scope) || isInScope(renamedFrom ?? path, scope);
    const outcomes = merge.outcomes.filter(isWanted);
    if (outcomes.length === 0 && scope !== "" && ![local, commit].some((tree) => git.hasObject(`${tree}:${scope}`))) {
      throw new SteadystateError("E_INPUT", `'${scope}' is neither in the work tree nor in '${from}'`);
    }
    const policyFor = policies(outcomes.map(({ path }) => path));
    const files = previewFiles(git, outcomes, policyFor);
    if (!force && outcomes[0]?.path === scope) requireReadable(outcomes[0], files[0], policyFor(scope));

    const hasConflicts = files.some((file) => file.conflicts.length > 0);
    if (apply) {
      const all = editsOf(merge);
      const paths = new Set(outcomes.flatMap(({ path, renamedFrom }) => [path, renamedFrom]));
      const edits = all.filter(({ path }) => paths.has(path) || isInScope(path, scope));
      applyPreview(repo, { snapshot: index, edits, outcomes, policyFor, commit });
      const isComplete = edits.length === all.length && !merge.outcomes.some(isInConflict);
      if (isComplete && (isHub || bases.length === 0)) setSource(repo, from, commit);
    }
    return { ...target, files, hasConflicts, applied: apply };
  });
}
