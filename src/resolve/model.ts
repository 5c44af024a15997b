import type { Repository } from "../git/repository.js";
import type { StageEntry } from "../git/stages.js";
import type { WorkFile } from "../git/work-files.js";
import type { FileInput } from "../merge/file.js";
import type { FormatName } from "../merge/model/options.js";
import type { Policy } from "../merge/model/policy.js";
import type { Choice, Conflict, Notice, Settled } from "../merge/model/result.js";
import { eachVersion, type Side, type Versions } from "../merge/model/sides.js";

/** By the conflict's path. */
export type Choices = ReadonlyMap<string, Choice>;

/** A conflicted path as git and the work tree have it. All content is in the form that the repository keeps. */
export interface Subject {
  repo: Repository;
  path: string;
  /** The side that git calls ours. */
  ours: Side;
  stages: Versions<StageEntry | undefined>;
  input: FileInput;
  /** Undefined if there is no plain file. */
  work: WorkFile | undefined;
  policy: Policy;
}

/** The effect of some choices on a file. */
export interface Settlement {
  /** The conflicts that are still open. */
  open: Conflict[];
  /** What the file then holds; undefined if it is no plain file. */
  content?: Uint8Array;
  /** What the file then lacks although no choice dropped it. */
  dropped?: Settled[];
  /** Paths at which an edit made by hand stayed in place of the choice. */
  keptByHand?: string[];
  /** What the file then holds in place of a conflict; undefined if nothing. */
  valueFor(conflict: Conflict): unknown;
  /** Changes the work tree, and stages the file if no conflict is open. Nothing changes before. */
  write(): void;
}

/** The conflicts of a file, and the way to settle them. */
export interface Conflicts {
  /** None if all were settled by hand. */
  conflicts: Conflict[];
  /** Those that are known to have been settled by hand. */
  byHand?: Conflict[];
  /** Why the file cannot be finished as it is. */
  problem?: string;
  /** Why it was merged more coarsely than its kind. */
  notices?: Notice[];
  /** Choices that were filled into its companion. */
  filled?: Choices;
  /** The syntax of a typed value; undefined if there is nothing to type, as for a binary file. */
  syntax?: FormatName | "text";
  /** Throws `E_INPUT` for a typed value that is not valid. */
  settle(choices: Choices): Settlement;
  /** For a file that shows no markers: its content with markers at the conflicts that the choices leave open. */
  marked?(choices: Choices): Uint8Array;
}

export interface ConflictedFile extends Conflicts, Pick<Subject, "path" | "ours" | "stages"> {
  /** Tells whether the file has changed since it was read. */
  signature: string;
  /** The file as it would be with other content, such as an editor gave. Nothing is written yet. */
  edited?(content: Uint8Array): ConflictedFile;
  isEdited?: boolean;
}

/** What is to be done with a file. */
export interface Answers {
  file: ConflictedFile;
  chosen: Choices;
  /** Its package manager is to write it again. */
  repairs?: boolean;
}

/** A merge's decisions that no choice made. */
export function byRule(settled: readonly Settled[]): Settled[] {
  return settled.filter(({ rule }) => rule);
}

/** Stands for a file that is not in conflict. */
export function withoutConflicts(path: string): ConflictedFile {
  const stages = eachVersion(() => undefined);
  return { ...unfinishable(undefined), path, ours: "local", stages, signature: "" };
}

export function unfinishable(problem: string | undefined, conflicts: Conflict[] = []): Conflicts {
  return { conflicts, problem, settle: () => ({ open: conflicts, valueFor: () => undefined, write: () => undefined }) };
}
