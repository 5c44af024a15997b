import { join } from "node:path";
import { markerStyle } from "../git/attributes.js";
import { emptyTree } from "../git/objects.js";
import { inQuarantine } from "../git/quarantine.js";
import { isInScope, type Repository, unfinishedOperation } from "../git/repository.js";
import { ScratchIndex } from "../git/scratch-index.js";
import { readStages } from "../git/stages.js";
import { gitStore, mergeBasesOf } from "../git/store.js";
import { decode } from "../merge/encoding.js";
import { SteadystateError } from "../merge/errors.js";
import { mergeKeyedVersions } from "../merge/keyed/merge.js";
import type { Change, Conflict, Notice, Overlap, Settled } from "../merge/result.js";
import { mapVersions, type Side } from "../merge/sides.js";
import { mergeCommits } from "../merge/tree/history.js";
import type { PathOutcome, PolicyFor } from "../merge/tree/merge.js";
import { checkIncomingPaths } from "../merge/tree/safety.js";
import { contentOf, editsBetween, isLeftOut, isRegular } from "../merge/tree/snapshot.js";
import { companionName, registeredCompanions } from "../store/companion.js";
import { readSources, setSource } from "../store/watermark.js";
import { type PolicyRules, policiesOf } from "../workspace/policies.js";
import { debugTreeMerge } from "../workspace/tree-debug.js";
import { applyPreview } from "./apply.js";

export interface PreviewRequest {
  from?: string;
  /** A file or folder; "" for the whole tree. */
  scope: string;
  apply: boolean;
  force?: Side;
  warn: PolicyRules["warn"];
}

export interface FilePreview extends Pick<PathOutcome, "type" | "source" | "renamedFrom"> {
  file: string;
  autoMerged: Change[];
  overlaps: Overlap[];
  settled: Settled[];
  conflicts: Conflict[];
  notices: Notice[];
}

export interface Preview {
  from: string;
  commit: string;
  bases: string[];
  /** Whether the base is the watermark's record for this ref. */
  isHub: boolean;
  files: FilePreview[];
  hasConflicts: boolean;
  applied: boolean;
}

/** What merging a ref into the work tree, as it is now, would do. Without `apply` not even an object is written. */
export async function preview(repo: Repository, request: PreviewRequest): Promise<Preview> {
  const { scope, apply, force } = request;
  const from = request.from ?? repo.upstream();
  if (!from)
    throw new SteadystateError(
      "E_INPUT",
      "this branch has no upstream to compare with",
      "Name one: steadystate preview --from <ref>",
    );
  const commit = repo.requireCommit(from);
  const head = repo.commit("HEAD");
  const { bases, isHub } = chooseBases(repo, from, commit, head);
  if (bases.length === 0 && !force) {
    const record = `or record the commit that the files were copied from: steadystate watermark --set <commit> --from ${from}`;
    throw new SteadystateError(
      "E412",
      `there is no base: '${from}' shares no history with this branch`,
      `Let one side win every clash with --force-local or --force-remote, ${record}`,
    );
  }
  if (readStages(repo, "unmerged").size > 0 || (apply && unfinishedOperation(repo))) {
    throw new SteadystateError(
      "E_INPUT",
      `a ${unfinishedOperation(repo) ?? "merge"} is unfinished`,
      "Finish it first; `steadystate status` shows what is open.",
    );
  }

  return inQuarantine(repo, async (folder) => {
    const git = apply ? repo : repo.with({ GIT_OBJECT_DIRECTORY: join(folder, "objects") });
    const index = new ScratchIndex(git, join(folder, "index"), join(repo.gitDir, "index"));
    const { tree: local } = index.snapshot(
      head ?? emptyTree(git),
      registeredCompanions(repo).map(({ file }) => companionName(file)),
    );
    // Without a base the additive merge would say everything twice.
    const overrides = { resolution: force, overlap: bases.length === 0 ? ("conflict" as const) : undefined };
    const style = markerStyle(repo);
    let policyFor: PolicyFor | undefined;
    const policies = (paths: readonly string[]): PolicyFor => {
      const found = policiesOf(repo, { overrides, warn: request.warn })(paths);
      policyFor = (path) => ({ ...found(path), markers: { ...found(path).markers, style } });
      return policyFor;
    };
    const merge = await mergeCommits(gitStore(git), { local, remote: commit, bases, policies });
    debugTreeMerge(merge);
    checkIncomingPaths(merge.trees.remote.keys());

    const isWanted = ({ path, renamedFrom }: PathOutcome): boolean =>
      isInScope(path, scope) || isInScope(renamedFrom ?? path, scope);
    const outcomes = merge.outcomes.filter(isWanted);
    if (
      outcomes.length === 0 &&
      scope !== "" &&
      ![local, commit].some((tree) => git.attempt(["cat-file", "-e", `${tree}:${scope}`]).ok)
    ) {
      throw new SteadystateError("E_INPUT", `'${scope}' is neither in the work tree nor in '${from}'`);
    }
    const oneSided = outcomes.filter(
      ({ result, files }) => !result && isRegular(files.local) && isRegular(files.remote),
    );
    const keyedPolicies = policiesOf(repo)(oneSided.map(({ path }) => path));
    const detailed = new Set(oneSided.filter(({ path }) => keyedPolicies(path).engine === "keyed"));
    await gitStore(git).load(
      [...detailed].flatMap(({ files }) =>
        Object.values(files).flatMap((file) => (file && !file.content ? [file] : [])),
      ),
    );
    const files = outcomes.map((outcome) => describe(outcome, detailed.has(outcome) ? keyedPolicies : undefined));
    const [only] = outcomes;
    if (!force && only?.path === scope) requireReadable(only, files[0], policyFor);

    const hasConflicts = files.some((file) => file.conflicts.length > 0);
    if (apply) {
      const all = editsBetween(merge.trees.local, merge.tree).filter(({ path }) => !isLeftOut(path));
      const paths = new Set(outcomes.flatMap(({ path, renamedFrom }) => [path, renamedFrom]));
      const edits = all.filter(({ path }) => paths.has(path) || isInScope(path, scope));
      applyPreview(repo, { snapshot: index, edits, outcomes, policyFor: policyFor as PolicyFor, commit });
      const isComplete = edits.length === all.length && !merge.outcomes.some(({ result }) => result?.hasConflicts);
      if (isComplete && (isHub || bases.length === 0)) setSource(repo, from, commit);
    }
    return { from, commit, bases, isHub, files, hasConflicts, applied: apply };
  });
}

/** The newest commits that both sides really have. A record for a hub counts until shared history overtakes it. */
function chooseBases(
  repo: Repository,
  from: string,
  commit: string,
  head: string | undefined,
): { bases: string[]; isHub: boolean } {
  const bases = head ? mergeBasesOf(repo, head, [commit]) : [];
  const recorded = readSources(repo).get(from);
  if (!recorded) return { bases, isHub: false };
  const source = repo.commit(recorded);
  if (!source) {
    throw new SteadystateError(
      "E413",
      `the base recorded for '${from}', ${recorded}, is not in this repository`,
      `Fetch it, or forget it: steadystate watermark --reset --from ${from}`,
    );
  }
  return bases.some((base) => repo.isAncestor(source, base))
    ? { bases, isHub: false }
    : { bases: [source], isHub: true };
}

/** `keyed` is given for a keyed file that one side alone changed, whose changes are then listed by key too. */
function describe({ path, type, source, renamedFrom, result, files }: PathOutcome, keyed?: PolicyFor): FilePreview {
  const { autoMerged = [], overlaps = [], settled = [], conflicts = [], notices = [] } = result ?? {};
  const described = { file: path, type, source, renamedFrom, autoMerged, overlaps, settled, conflicts, notices };
  if (!keyed) return described;
  try {
    const texts = mapVersions(files, (file) => decode(contentOf(file))?.text ?? "");
    return { ...described, autoMerged: mergeKeyedVersions(texts, keyed(path)).autoMerged };
  } catch (error) {
    if (!(error instanceof SteadystateError)) throw error;
    return { ...described, notices: [{ code: error.code, message: error.message, hint: error.hint }] };
  }
}

/** Asked about one keyed file, preview does not fall back to lines as a driver would. */
function requireReadable(
  { path, files, result }: PathOutcome,
  { notices }: FilePreview,
  policyFor: PolicyFor | undefined,
): void {
  const notice = notices.find(({ code }) => code?.startsWith("E4"));
  if (notice?.code) throw new SteadystateError(notice.code, `${path}: ${notice.message}`, notice.hint);
  if (result && !files.base && files.local && files.remote && policyFor?.(path).engine === "keyed") {
    throw new SteadystateError(
      "E412",
      `${path}: there is no base: both sides added the file`,
      "Let one side win every clash with --force-local or --force-remote.",
    );
  }
}
