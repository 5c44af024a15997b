import type { Repository } from "../git/repository.js";
import type { StageEntry } from "../git/stages.js";
import type { FileInput } from "../merge/file.js";
import type { Policy } from "../merge/policy.js";
import type { Choice, Conflict } from "../merge/result.js";
import type { Side, Versions } from "../merge/sides.js";

/** By the conflict's path. */
export type Choices = ReadonlyMap<string, Choice>;

/** A conflicted path as git and the work tree have it. All content is in the form that it has in the work tree. */
export interface Subject {
  repo: Repository;
  path: string;
  /** The side that git calls ours. */
  ours: Side;
  stages: Versions<StageEntry | undefined>;
  input: FileInput;
  /** Undefined if there is no plain file. */
  work: Uint8Array | undefined;
  policy: Policy;
}

/** The effect of some choices on a file. */
export interface Settlement {
  /** The conflicts that are still open. */
  open: Conflict[];
  /** Paths at which an edit made by hand stayed in place of the choice. */
  keptByHand: string[];
  /** Changes the work tree. Nothing does before. */
  write(): void;
}

export interface ConflictedFile {
  path: string;
  /** None if all were settled by hand. */
  conflicts: Conflict[];
  /** Why the file cannot be finished as it is. */
  problem?: string;
  /** Choices that were filled into its companion. */
  filled?: Choices;
  /** The syntax of a typed value; undefined if there is nothing to type, as for a binary file. */
  syntax?: "json" | "yaml" | "text";
  /** Throws `E_INPUT` for a typed value that is not valid. */
  settle(choices: Choices): Settlement;
}

export function settledByHand(path: string, problem?: string): ConflictedFile {
  return { path, conflicts: [], problem, settle: () => ({ open: [], keptByHand: [], write: () => undefined }) };
}
