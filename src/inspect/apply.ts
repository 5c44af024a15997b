import type { Repository } from "../git/repository.js";
import { nulList } from "../git/run.js";
import { ScratchIndex, storeFiles } from "../git/scratch-index.js";
import { tagBase } from "../git/virtual-base.js";
import { SteadystateError } from "../merge/errors.js";
import { mergeFile } from "../merge/file.js";
import { VERSIONS } from "../merge/sides.js";
import type { PathOutcome, PolicyFor } from "../merge/tree/merge.js";
import { contentOf, inputOf, type TreeEdit, type TreeFile } from "../merge/tree/snapshot.js";
import { canWriteCompanion, writeCompanion } from "../store/companion.js";
import { hookIsInPlace } from "../store/hook-presence.js";
import { decisionsOf, logDecisions } from "../store/review-log.js";
import { Placement } from "../workspace/placement.js";

export interface Application {
  /** The work tree as it was merged. */
  snapshot: ScratchIndex;
  edits: readonly TreeEdit[];
  outcomes: readonly PathOutcome[];
  policyFor: PolicyFor;
  commit: string;
}

/** Writes a previewed merge into the work tree. Conflicts are left as git leaves them, for `resolve` to finish. */
export function applyPreview(repo: Repository, application: Application): void {
  const { snapshot, outcomes, policyFor } = application;
  const conflicted = outcomes.filter(({ result }) => result?.hasConflicts);
  const unwritable = conflicted.find(({ result }) => ["rename", "folder"].includes(result?.conflicts[0].reason ?? ""));
  if (unwritable) {
    throw new SteadystateError(
      "E_INPUT",
      `the conflict over the name '${unwritable.path}' cannot be written into the work tree`,
      "Nothing was changed. Add --force-local or --force-remote, or use `git merge`.",
    );
  }

  const edits = new Map(application.edits.map((edit) => [edit.path, edit]));
  const json = conflicted.filter(({ result }) => result?.display === "companion");
  const isGuarded = json.length > 0 && hookIsInPlace(repo, "prepare-commit-msg");
  const withCompanion = json.filter(({ path }) => isGuarded && canWriteCompanion(repo, repo, path));
  for (const { path, files } of json.filter((outcome) => !withCompanion.includes(outcome))) {
    const { content } = mergeFile(inputOf(files), { ...policyFor(path), conflicts: "markers" });
    const edit = edits.get(path) ?? { path, old: files.local, file: files.local };
    edits.set(path, { ...edit, file: { mode: (edit.file as TreeFile).mode, content } });
  }

  const placement = new Placement(repo, [...edits.values()]);
  placement.requireNoObstacles();
  const merged = new ScratchIndex(repo, `${snapshot.path}-merged`, snapshot.path);
  merged.apply([...edits.values()]);
  try {
    placement.stage(merged);
    if (!placement.isUntouched(snapshot) || !placement.place()) {
      throw new SteadystateError(
        "E_INPUT",
        "a file was saved while the merge was being applied",
        "It was left as it is. Run the command again.",
      );
    }
  } finally {
    Placement.clean(repo);
  }

  recordStages(repo, conflicted);
  for (const { path, files, result } of withCompanion) {
    const { arrays, resolution } = policyFor(path);
    const blobs: [string, string] = [files.local?.id ?? "", files.remote?.id ?? ""];
    writeCompanion(repo, { file: path, origin: { ours: "local", blobs, arrays, resolution } }, result?.conflicts ?? []);
  }
  const decisions = outcomes.flatMap(({ path, result }) => (result ? [decisionsOf(path, result, "local")] : []));
  logDecisions(
    repo,
    { kind: "preview --apply", from: repo.commit("HEAD") ?? "", id: `apply ${application.commit} ${Date.now()}` },
    decisions,
  );
}

function recordStages(repo: Repository, conflicted: readonly PathOutcome[]): void {
  const lines = conflicted.flatMap(({ path, files }) => {
    const { base } = files;
    storeFiles(repo, base?.bases ?? []);
    const baseIds = base?.bases?.map((file) => file.id as string);
    const staged = {
      ...files,
      base: base && baseIds ? { mode: base.mode, content: tagBase(repo, contentOf(base), baseIds) } : base,
    } as typeof files;
    storeFiles(repo, Object.values(staged));
    const stages = VERSIONS.flatMap((version, index) =>
      staged[version] ? [`${staged[version].mode} ${staged[version].id} ${index + 1}\t${path}`] : [],
    );
    return [`0 ${(files.local ?? files.remote)?.id}\t${path}`, ...stages];
  });
  if (lines.length > 0) repo.bytes(["update-index", "-z", "--index-info"], nulList(lines));
}
