import type { Repository } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { type ScratchIndex, storeFiles } from "../git/scratch-index.js";
import { indexLines, type Stages, setEntries } from "../git/stages.js";
import { tagBase } from "../git/virtual-base.js";
import { mergeFile } from "../merge/file.js";
import { isInConflict, type PathOutcome, type PolicyFor } from "../merge/tree/merge.js";
import { contentOf, inputOf, type TreeEdit, type TreeFile } from "../merge/tree/snapshot.js";
import { canWriteCompanion, companionOrigin, writeCompanion } from "../store/companion-file.js";
import { statOf } from "../store/files.js";
import { guardIsInPlace } from "../store/hook-presence.js";

/** An index can hold a conflict over what a path contains, but not one over which paths there are. */
export function isOverName({ result }: PathOutcome): boolean {
  return result?.conflicts.some(({ reason }) => reason === "rename" || reason === "folder") === true;
}

/** Leaves the conflicts of a tree merge as git and the drivers would, for `resolve` to finish. */
export class OpenConflicts {
  /** The merge's edits, with markers in each JSON file that cannot have a companion. */
  readonly edits: TreeEdit[];
  private readonly repo: Repository;
  private readonly policyFor: PolicyFor;
  private readonly conflicted: PathOutcome[];
  private readonly withCompanion: PathOutcome[];

  constructor(
    repo: Repository,
    merge: { edits: readonly TreeEdit[]; outcomes: readonly PathOutcome[]; policyFor: PolicyFor },
  ) {
    this.repo = repo;
    this.policyFor = merge.policyFor;
    this.conflicted = merge.outcomes.filter(isInConflict);
    const json = this.conflicted.filter(({ result }) => result?.display === "companion");
    const isGuarded = json.length > 0 && guardIsInPlace(repo);
    this.withCompanion = json.filter(({ path }) => isGuarded && canWriteCompanion(repo, repo, path));
    const edits = new Map(merge.edits.map((edit) => [edit.path, edit]));
    for (const { path, files } of json.filter((outcome) => !this.withCompanion.includes(outcome))) {
      const { content } = mergeFile(inputOf(files), { ...merge.policyFor(path), conflicts: "markers" });
      const edit = edits.get(path) ?? { path, old: files.local, file: files.local };
      edits.set(path, { ...edit, file: { mode: (edit.file as TreeFile).mode, content } });
    }
    this.edits = [...edits.values()];
  }

  /** Once the edits are checked out from `merged`: writes the companions, and the stages into the index of `git`. */
  record(merged: ScratchIndex, git: Git): void {
    const { repo, conflicted } = this;
    // As in git, a conflict is written even outside a sparse checkout.
    const unwritten = conflicted.filter(({ path, files }) => files.local && !statOf(repo.onDisk(path)));
    merged.write(
      unwritten.map(({ path }) => path),
      "--ignore-skip-worktree-bits",
    );
    const stages = new Map(conflicted.map(({ path, files }) => [path, this.stored(files)]));
    setEntries(
      git,
      [...stages].flatMap(([path, each]) => indexLines(path, each)),
    );
    for (const { path, result } of this.withCompanion) {
      const { base, ours, theirs } = stages.get(path) ?? {};
      const ids = { base: base?.id, ours: ours?.id ?? "", theirs: theirs?.id ?? "" };
      const origin = companionOrigin("local", ids, this.policyFor(path));
      writeCompanion(repo, { file: path, origin }, result?.conflicts ?? []);
    }
  }

  /** A virtual base is stored with the ids of the bases that it was made from. */
  private stored({ base, local, remote }: PathOutcome["files"]): Stages {
    storeFiles(this.repo, base?.bases ?? []);
    const ids = base?.bases?.map((file) => file.id as string);
    const tagged = base && ids ? { mode: base.mode, content: tagBase(this.repo, contentOf(base), ids) } : base;
    storeFiles(this.repo, [tagged, local, remote]);
    return { base: tagged, ours: local, theirs: remote } as Stages;
  }
}
