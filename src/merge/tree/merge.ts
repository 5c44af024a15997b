import { type FileResult, mergeBases, mergeFile } from "../file.js";
import { foldersOf } from "../paths.js";
import type { Policy } from "../policy.js";
import {
  type ChangeType,
  type Conflict,
  type ConflictReason,
  changeType,
  conflictType,
  emptyReport,
  settledAs,
  WHOLE_FILE,
} from "../result.js";
import {
  type ChangeSource,
  decide,
  mapVersions,
  otherSide,
  SIDES,
  type Side,
  VERSIONS,
  type Versions,
} from "../sides.js";
import { findRenames, renameCandidates } from "./renames.js";
import {
  editsBetween,
  inputOf,
  isLeftOut,
  isRegular,
  pathsOf,
  type Snapshot,
  SUBMODULE_MODE,
  sameContent,
  sameFile,
  type TreeEdit,
  type TreeFile,
} from "./snapshot.js";

type Files = Versions<TreeFile | undefined>;

/** What became of one path that changed. */
export interface PathOutcome {
  path: string;
  type: ChangeType;
  /** `merged` where both sides changed it differently. */
  source: ChangeSource | "merged";
  renamedFrom?: string;
  /** Where one side's file went, since the path could not hold both. */
  copy?: string;
  files: Files;
  /** Only where both sides changed it differently. */
  result?: Omit<FileResult, "content">;
}

export interface TreeMerge {
  /** A path in conflict has what a driver would leave, or else local's file. */
  tree: Snapshot;
  outcomes: PathOutcome[];
}

export type PolicyFor = (path: string) => Policy;

/** A name for a second copy of one side's file. It must be free in the whole tree, of which a merge sees only a part. */
export type CopyName = (path: string, side: Side, isTaken: (name: string) => boolean) => string;

export function isInConflict({ result }: PathOutcome): boolean {
  return result?.hasConflicts === true;
}

/** What turns local's tree into the merged one. What a merge leaves out stays as local has it. */
export function editsOf({ trees, tree }: { trees: Versions<Snapshot>; tree: Snapshot }): TreeEdit[] {
  return editsBetween(trees.local, tree).filter(({ path }) => !isLeftOut(path));
}

function filesAt(trees: Versions<Snapshot>, path: string): Files {
  return mapVersions(trees, (tree) => tree.get(path));
}

/** The paths and files whose content `mergeSnapshots` may look at. All else is decided by ids. */
export function contested(trees: Versions<Snapshot>): { paths: string[]; files: TreeFile[] } {
  const byId = (a?: TreeFile, b?: TreeFile): boolean =>
    a === b || (a?.id !== undefined && a.id === b?.id && a.mode === b.mode);
  const paths = pathsOf(trees.base, trees.local, trees.remote).filter((path) => {
    const files = filesAt(trees, path);
    return !decide(files, byId) || VERSIONS.some((version) => files[version] && !files[version].id);
  });
  const candidates = SIDES.flatMap((side) => Object.values(renameCandidates(trees, side)).flat());
  const all = [...new Set([...paths, ...candidates])];
  const files = all.flatMap((path) =>
    Object.values(filesAt(trees, path)).flatMap((file) => (file ? [file, ...(file.bases ?? [])] : [])),
  );
  return { paths: all, files: files.filter((file) => !file.content && file.mode !== SUBMODULE_MODE) };
}

/**
 * Decides every path of three trees, and reports all conflicts together.
 * With `copyName`, the resolution `both` keeps a second copy of whatever cannot hold both sides.
 */
export function mergeSnapshots(trees: Versions<Snapshot>, policyFor: PolicyFor, copyName?: CopyName): TreeMerge {
  return new TreeMerger(trees, policyFor, copyName).run();
}

/** Folds one more merge base into the virtual base. Where the bases cannot be merged their ancestor stands in, as in git. */
export function mergeBaseSnapshots(trees: Versions<Snapshot>, policyFor: PolicyFor): Snapshot {
  const { tree, outcomes } = mergeSnapshots(trees, (path) => ({ engine: "binary", path }));
  for (const { path, files, result } of outcomes) {
    const { base, local, remote } = files;
    if (!result) continue;
    if (local && remote && isRegular(local) && isRegular(remote)) {
      const policy = policyFor(path);
      const bases = policy.engine === "lines" ? undefined : [...(local.bases ?? [local]), remote];
      tree.set(path, { mode: tree.get(path)?.mode ?? local.mode, content: mergeBases(inputOf(files), policy), bases });
    } else if (base) tree.set(path, base);
  }
  return tree;
}

class TreeMerger {
  private readonly trees: Versions<Snapshot>;
  private readonly policyFor: PolicyFor;
  private readonly copyName: CopyName | undefined;
  private readonly tree: Snapshot = new Map();
  private readonly outcomes = new Map<string, PathOutcome>();

  constructor(trees: Versions<Snapshot>, policyFor: PolicyFor, copyName: CopyName | undefined) {
    this.copyName = copyName;
    this.trees = mapVersions(trees, (tree) => new Map([...tree].filter(([path]) => !isLeftOut(path))));
    this.policyFor = policyFor;
  }

  run(): TreeMerge {
    const { trees } = this;
    const done = this.mergeRenames();
    for (const path of pathsOf(trees.base, trees.local, trees.remote)) {
      if (!done.has(path)) this.mergePath(path, filesAt(trees, path));
    }
    for (const path of [...this.tree.keys()]) {
      const blocker = foldersOf(path).find((folder) => this.tree.has(folder));
      if (blocker !== undefined && this.tree.has(path)) this.fileAgainstFolder(blocker);
    }
    return { tree: this.tree, outcomes: [...this.outcomes.values()].sort((a, b) => (a.path < b.path ? -1 : 1)) };
  }

  /** Gives the paths that it dealt with. */
  private mergeRenames(): Set<string> {
    const { trees } = this;
    const renames = { local: findRenames(trees, "local"), remote: findRenames(trees, "remote") };
    const done = new Set<string>();
    for (const from of new Set([...renames.local.keys(), ...renames.remote.keys()])) {
      const names = { base: from, local: renames.local.get(from) ?? from, remote: renames.remote.get(from) ?? from };
      // A new name that the other side has a file under is left to conflict as two additions.
      const isTaken = (side: Side): boolean =>
        names[side] !== names[otherSide(side)] && names[side] !== from && trees[otherSide(side)].has(names[side]);
      if (SIDES.some(isTaken)) continue;
      const files = mapVersions(names, (name, version) => trees[version].get(name));
      const namer = decide(names);
      for (const name of Object.values(names)) done.add(name);
      if (namer && files.local && files.remote) this.mergePath(names[namer], files, from);
      else if (this.keepsCopies(from)) {
        for (const side of SIDES) this.put(names[side], files[side]);
        this.keptBoth(from, files, "rename");
      } else {
        const kept = this.conflict(from, files, "rename");
        this.put(names[kept], files[kept]);
      }
    }
    return done;
  }

  private mergePath(path: string, files: Files, renamedFrom?: string): void {
    const { base, local, remote } = files;
    // A tip that equals the merge of several bases may still be in dispute with the other.
    const hasBases = base?.bases && isRegular(local) && isRegular(remote) && !sameContent(local, remote);
    const side = hasBases ? undefined : decide(files, sameFile);
    if (side) {
      this.put(path, files[side]);
      if (sameFile(base, files[side]) && !renamedFrom) return;
      const source = sameFile(local, remote) ? "both_identical" : side;
      this.outcomes.set(path, { path, type: changeType(!!base, !!files[side]), source, renamedFrom, files });
      return;
    }

    const modes = mapVersions(files, (file) => file?.mode ?? "");
    const modeSide = decide(modes);
    if (!local || !remote || !isRegular(local) || !isRegular(remote) || !modeSide) {
      const reason = local && remote && local.mode !== remote.mode ? "mode" : undefined;
      const canCopy = local && remote && local.mode !== SUBMODULE_MODE && this.keepsCopies(path);
      if (canCopy) this.keptBoth(path, files, reason, this.copy(path, "local", local));
      this.put(path, canCopy ? remote : files[this.conflict(path, files, reason)]);
      return;
    }
    const { content, ...result } = mergeFile(inputOf(files), this.policyFor(path));
    if (result.hasConflicts && this.keepsCopies(path)) {
      this.keptBoth(path, files, result.conflicts[0].reason, this.copy(path, "local", local));
      this.put(path, remote);
      return;
    }
    const known = [local, remote].find((file) => sameContent(file, { mode: file.mode, content }));
    this.put(path, { mode: modes[modeSide], id: known?.id, content });
    this.outcomes.set(path, { path, type: changeType(!!base, true), source: "merged", renamedFrom, files, result });
  }

  private fileAgainstFolder(path: string): void {
    const owner = this.trees.local.has(path) ? "local" : "remote";
    const [files, file] = [filesAt(this.trees, path), this.tree.get(path) as TreeFile];
    if (file.mode !== SUBMODULE_MODE && this.keepsCopies(path)) {
      this.keptBoth(path, files, "folder", this.copy(path, owner, file));
      this.tree.delete(path);
    } else if (this.conflict(path, files, "folder") !== owner) this.tree.delete(path);
    else for (const inner of [...this.tree.keys()]) if (inner.startsWith(`${path}/`)) this.tree.delete(inner);
  }

  /** Records a conflict over a path as a whole, and gives the side whose file stands for now. */
  private conflict(path: string, files: Files, reason?: ConflictReason): Side {
    const conflict = wholeConflict(files, reason);
    const { resolution, choose } = this.policyFor(path);
    const editor = reason || (files.local && files.remote) ? undefined : SIDES.find((side) => files[side]);
    const choice = choose?.(conflict) ?? resolution;
    const side = choice === "both" ? editor : SIDES.find((each) => each === choice);
    const verdict =
      side && choice ? { settled: [settledAs(conflict, choice)] } : { conflicts: [conflict], hasConflicts: true };
    this.outcomes.set(path, wholeOutcome(path, files, !!files[side ?? "local"], verdict));
    return side ?? "local";
  }

  private keepsCopies(path: string): boolean {
    return this.copyName !== undefined && this.policyFor(path).resolution === "both";
  }

  private copy(path: string, side: Side, file: TreeFile): string {
    const isTaken = (name: string): boolean => [this.tree, ...Object.values(this.trees)].some((tree) => tree.has(name));
    const name = (this.copyName as CopyName)(path, side, isTaken);
    this.tree.set(name, file);
    return name;
  }

  private keptBoth(path: string, files: Files, reason: ConflictReason | undefined, copy?: string): void {
    const settled = [settledAs(wholeConflict(files, reason), "both")];
    this.outcomes.set(path, { ...wholeOutcome(path, files, true, { settled }), copy });
  }

  private put(path: string, file: TreeFile | undefined): void {
    if (file) this.tree.set(path, file);
  }
}

function wholeConflict(files: Files, reason: ConflictReason | undefined): Conflict {
  const type = reason === "folder" || reason === "mode" ? "type_mismatch" : conflictType(mapVersions(files, Boolean));
  return { path: WHOLE_FILE, type, reason };
}

function wholeOutcome(path: string, files: Files, remains: boolean, verdict: Partial<FileResult>): PathOutcome {
  const result = { ...emptyReport("lines"), ...verdict, display: "local" as const };
  return { path, type: changeType(!!files.base, remains), source: "merged", files, result };
}
