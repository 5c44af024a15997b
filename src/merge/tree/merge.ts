import { foldersOf } from "../basics/paths.js";
import { decodeLegacy, encode } from "../encoding/encoding.js";
import { type FileInput, type FileResult, mergeBases, mergeFile } from "../file.js";
import type { Policy } from "../model/policy.js";
import {
  type ChangeType,
  type Conflict,
  type ConflictReason,
  changeType,
  conflictType,
  emptyReport,
  settledAs,
  WHOLE_FILE,
} from "../model/result.js";
import { type ChangeSource, decide, mapVersions, SIDES, type Side, type Versions } from "../model/sides.js";
import { conflictAsWhole } from "../text/merge.js";
import { type Files, filesAt, type Match, type NameDispute, type Pairing } from "./pairing.js";
import {
  editsBetween,
  inputOf,
  isLeftOut,
  isRegular,
  type Snapshot,
  SUBMODULE_MODE,
  sameContent,
  sameFile,
  type TreeEdit,
  type TreeFile,
} from "./snapshot.js";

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
  /** Only where both sides changed its content differently, or disagree about the path. */
  result?: Omit<FileResult, "content"> & Partial<Pick<FileResult, "content">>;
}

export interface TreeMerge {
  trees: Versions<Snapshot>;
  /** A path in conflict has what a driver would leave, or else local's file. */
  tree: Snapshot;
  outcomes: PathOutcome[];
}

export interface PathPolicy extends Policy {
  /** The `merge` attribute, if it names another tool's driver. */
  otherDriver?: string;
}

export type PolicyFor = (path: string) => PathPolicy;

/** A name for a second copy of one side's file. It must be free in the whole tree, of which a merge sees only a part. */
export type CopyName = (path: string, side: Side, isTaken: (name: string) => boolean) => string;

/** The merges of contents. A caller who has git can give ones that fall back to it. */
export interface Engines {
  mergeFile: (input: FileInput, policy: Policy) => FileResult;
  mergeBases: (input: Versions<Uint8Array>, policy: Policy) => Uint8Array;
}

export interface TreeRules {
  policyFor: PolicyFor;
  /** With it, the resolution `both` keeps a second copy of whatever cannot hold both sides. */
  copyName?: CopyName;
  engines?: Engines;
}

export function isInConflict({ result }: PathOutcome): boolean {
  return result?.hasConflicts === true;
}

/** What turns local's tree into the merged one. What a merge leaves out stays as local has it. */
export function editsOf({ trees, tree }: Pick<TreeMerge, "trees" | "tree">): TreeEdit[] {
  return editsBetween(trees.local, tree).filter(({ path }) => !isLeftOut(path));
}

/** Merges the files that belong together, and reports all conflicts at once. */
export function mergePairing(pairing: Pairing, rules: TreeRules): TreeMerge {
  return new TreeMerger(pairing.trees, rules).run(pairing);
}

/** Folds one more merge base into the virtual base. As in git, disputed names all stay, and for other conflicts the ancestor. */
export function mergeBasePairing({ trees, matches, disputes }: Pairing, { policyFor, engines }: TreeRules): Snapshot {
  const all = [...matches, ...disputes.flatMap(({ choices }) => choices?.both ?? [])].map(({ files, ...rest }) => ({
    ...rest,
    // Disputes between the bases of the bases were theirs to settle.
    files: { ...files, base: files.base && { ...files.base, bases: undefined } },
  }));
  const { tree, outcomes } = mergePairing(
    { trees, matches: all, disputes: [] },
    { policyFor: (path) => ({ engine: "binary", path }) },
  );
  for (const { path, files, result } of outcomes) {
    const { base, local, remote } = files;
    if (!result || result.conflicts[0]?.reason === "folder") continue;
    if (local && remote && isRegular(local) && isRegular(remote)) {
      const policy = policyFor(path);
      const bases = policy.engine === "lines" ? undefined : [...(local.bases ?? [local]), remote];
      const content = (engines?.mergeBases ?? mergeBases)(inputOf(files), policy);
      tree.set(path, { mode: tree.get(path)?.mode ?? local.mode, content, bases });
    } else if (base) tree.set(path, base);
  }
  return tree;
}

class TreeMerger {
  private readonly trees: Versions<Snapshot>;
  private readonly rules: TreeRules;
  private readonly tree: Snapshot = new Map();
  private readonly outcomes: PathOutcome[] = [];

  constructor(trees: Versions<Snapshot>, rules: TreeRules) {
    this.trees = trees;
    this.rules = rules;
  }

  run({ matches, disputes }: Pairing): TreeMerge {
    const { trees, tree } = this;
    for (const match of matches) this.merge(match);
    for (const dispute of disputes) this.settle(dispute);
    for (const path of [...tree.keys()]) {
      const blocker = foldersOf(path).find((folder) => tree.has(folder));
      if (blocker !== undefined && tree.has(path)) this.fileAgainstFolder(blocker);
    }
    // That a side changed a path is not worth saying beside a conflict over it.
    const contested = new Set(this.outcomes.flatMap(({ path, result }) => (result ? [path] : [])));
    const outcomes = this.outcomes.filter(({ path, result }) => result || !contested.has(path));
    return { trees, tree, outcomes: outcomes.sort((a, b) => (a.path < b.path ? -1 : Number(a.path > b.path))) };
  }

  private merge(match: Match): void {
    const { path, files, renamedFrom, verdict } = match;
    const { base, local, remote } = files;
    // A tip that equals the merge of several bases may still be in dispute with the other.
    const hasBases = base?.bases && isRegular(local) && isRegular(remote) && !sameContent(local, remote);
    const side = hasBases ? undefined : decide(files, sameFile);
    if (!side && verdict === undefined) {
      this.mergeBoth(match);
      return;
    }
    const file = side && verdict === undefined ? files[side] : (verdict ?? undefined);
    this.put(path, file);
    if (sameFile(base, file) && !renamedFrom) return;
    const source = sameFile(local, remote) ? "both_identical" : (side ?? "merged");
    this.outcomes.push({ path, type: changeType(!!base, !!file), source, renamedFrom, files });
  }

  private mergeBoth({ path, files, renamedFrom }: Match): void {
    const { base, local, remote } = files;
    const modes = mapVersions(files, (file) => file?.mode ?? "");
    const modeSide = decide(modes);
    if (!local || !remote || !isRegular(local) || !isRegular(remote) || !modeSide) {
      const conflict = wholeConflict(files, local && remote && local.mode !== remote.mode ? "mode" : undefined);
      const canCopy = local && remote && local.mode !== SUBMODULE_MODE && this.keepsCopies(path);
      if (canCopy) this.keptBoth(path, files, conflict, this.copy(path, "local", local));
      this.put(path, canCopy ? remote : files[this.conflict(path, files, conflict)]);
      return;
    }
    const policy = this.rules.policyFor(path);
    const engine = policy.otherDriver ? leaveToDriver : (this.rules.engines?.mergeFile ?? mergeFile);
    const result = engine(inputOf(files), policy);
    const { content } = result;
    if (result.hasConflicts && this.keepsCopies(path)) {
      this.keptBoth(path, files, wholeConflict(files, result.conflicts[0].reason), this.copy(path, "local", local));
      this.put(path, remote);
      return;
    }
    const known = [local, remote].find((file) => sameContent(file, { mode: file.mode, content }));
    this.put(path, { mode: modes[modeSide], id: known?.id, content });
    this.outcomes.push({ path, type: changeType(!!base, true), source: "merged", renamedFrom, files, result });
  }

  private settle({ path, type, hint, choices }: NameDispute): void {
    const files = filesAt(this.trees, path);
    const conflict: Conflict = { path: WHOLE_FILE, type, reason: "rename", ...(hint && { hint }) };
    const keepsAll = choices ? this.keepsCopies(path) : this.choiceFor(path, conflict) !== undefined;
    if (keepsAll) this.keptBoth(path, files, conflict);
    const choice = keepsAll ? "both" : this.conflict(path, files, conflict);
    for (const match of choices?.[choice] ?? []) this.merge(match);
  }

  private fileAgainstFolder(path: string): void {
    const owner = this.trees.local.has(path) ? "local" : "remote";
    const [files, file] = [filesAt(this.trees, path), this.tree.get(path) as TreeFile];
    const conflict = wholeConflict(files, "folder");
    if (file.mode !== SUBMODULE_MODE && this.keepsCopies(path)) {
      this.keptBoth(path, files, conflict, this.copy(path, owner, file));
      this.tree.delete(path);
    } else if (this.conflict(path, files, conflict) !== owner) this.tree.delete(path);
    else for (const inner of [...this.tree.keys()]) if (inner.startsWith(`${path}/`)) this.tree.delete(inner);
  }

  private choiceFor(path: string, conflict: Conflict): ReturnType<NonNullable<Policy["choose"]>> {
    const { resolution, choose } = this.rules.policyFor(path);
    return choose?.(conflict) ?? resolution;
  }

  /** Records a conflict over a path as a whole, and gives the side whose file stands for now. */
  private conflict(path: string, files: Files, conflict: Conflict): Side {
    const editor = conflict.reason || (files.local && files.remote) ? undefined : SIDES.find((side) => files[side]);
    const choice = this.choiceFor(path, conflict);
    const side = choice === "both" ? editor : SIDES.find((each) => each === choice);
    const verdict =
      side && choice ? { settled: [settledAs(conflict, choice)] } : { conflicts: [conflict], hasConflicts: true };
    this.outcomes.push(wholeOutcome(path, files, !!files[side ?? "local"], verdict));
    return side ?? "local";
  }

  private keepsCopies(path: string): boolean {
    return this.rules.copyName !== undefined && this.rules.policyFor(path).resolution === "both";
  }

  private copy(path: string, side: Side, file: TreeFile): string {
    const isTaken = (name: string): boolean => [this.tree, ...Object.values(this.trees)].some((tree) => tree.has(name));
    const name = (this.rules.copyName as CopyName)(path, side, isTaken);
    this.tree.set(name, file);
    return name;
  }

  private keptBoth(path: string, files: Files, conflict: Conflict, copy?: string): void {
    this.outcomes.push({ ...wholeOutcome(path, files, true, { settled: [settledAs(conflict, "both")] }), copy });
  }

  private put(path: string, file: TreeFile | undefined): void {
    if (file) this.tree.set(path, file);
  }
}

/** Only that driver knows how the file may be merged. So it is taken whole, and a conflict shows all that differs. */
function leaveToDriver(input: FileInput, policy: PathPolicy): FileResult {
  const whole = mergeFile(input, { ...policy, engine: "binary" });
  const hint = `only \`git merge\` runs its merge driver, '${policy.otherDriver}'`;
  const explained = <T extends Conflict>({ reason: _, ...rest }: T) => ({ ...rest, hint });
  const result = { ...whole, conflicts: whole.conflicts.map(explained), settled: whole.settled.map(explained) };
  if (!whole.hasConflicts || SIDES.some((side) => input[side].includes(0))) return result;
  const { merged } = conflictAsWhole(mapVersions(input, decodeLegacy), { markers: policy.markers });
  return { ...result, content: encode(merged, "legacy"), display: "markers" };
}

function wholeConflict(files: Files, reason: ConflictReason | undefined): Conflict {
  const type = reason === "folder" || reason === "mode" ? "type_mismatch" : conflictType(mapVersions(files, Boolean));
  return { path: WHOLE_FILE, type, reason };
}

function wholeOutcome(path: string, files: Files, remains: boolean, verdict: Partial<FileResult>): PathOutcome {
  const result = { ...emptyReport("lines"), ...verdict, display: "local" as const };
  return { path, type: changeType(!!files.base, remains), source: "merged", files, result };
}
