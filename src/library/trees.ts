import { encode } from "../merge/encoding/encoding.js";
import type { Engine } from "../merge/kinds/table.js";
import { SteadystateError } from "../merge/model/errors.js";
import {
  type ArrayPolicy,
  type NewerPolicy,
  type OverlapPolicy,
  overlapUnder,
  type Resolution,
} from "../merge/model/options.js";
import { type Attributes, defaultPolicy, engineOf, type Policy } from "../merge/model/policy.js";
import type { ChangeType, Conflict, ConflictType, Overlap, Settled } from "../merge/model/result.js";
import { type ChangeSource, mapVersions, type Versions } from "../merge/model/sides.js";
import { attributesIn, otherDriverOf, ruleFilesOf } from "../merge/tree/attributes.js";
import { mergePairing, type PathOutcome, type PolicyFor } from "../merge/tree/merge.js";
import { pairByLikeness } from "../merge/tree/renames.js";
import { contentOf, FILE_MODE, type Snapshot, type TreeFile } from "../merge/tree/snapshot.js";
import { checkOptions } from "./check.js";

export interface FileWithMode {
  content: string | Uint8Array;
  /** As in git: `100644` (the default), `100755` or `120000`. */
  mode?: string;
}

export type FileContent = string | Uint8Array | FileWithMode;

/** Files by path, with forward slashes. */
export type FileTree = Map<string, FileContent> | Record<string, FileContent>;

export interface TreeOptions {
  /** Default `words`, or `insertions` if a side is to win. */
  overlap?: OverlapPolicy;
  /** Default `items`. */
  arrays?: ArrayPolicy;
  /** Where both sides raised a version in a manifest, or a note's time of change. Default `conflict`. */
  newer?: NewerPolicy;
  resolution?: Resolution;
  /** Overrides the policy of single paths, as `.gitattributes` does for git. */
  policyFor?: (path: string) => Partial<Policy> | undefined;
}

/** What each side has at a conflict: lines of text, or a value of a data file. */
export type FileValue = string | number | boolean | null | object;

type Values = Partial<Versions<FileValue>>;

/** A path that is in conflict. */
export interface TreeConflict extends Pick<Conflict, "reason"> {
  path: string;
  type: ConflictType;
  /** Each conflict within the file. */
  conflicts: (Conflict & Values)[];
}

export interface TreeChange {
  path: string;
  type: ChangeType;
  /** `merged` where both sides changed the file differently. */
  source: ChangeSource | "merged";
  renamedFrom?: string;
}

export interface TreeReport {
  conflicts: TreeConflict[];
  hasConflicts: boolean;
  autoMerged: TreeChange[];
  overlaps: (Overlap & { file: string })[];
  settled: (Settled & Values & { file: string })[];
}

export interface TreeResult<T extends FileTree> extends TreeReport {
  /** A Map if `local` is one. A path in conflict has markers, or else what local has. */
  merged: T;
}

/** A tree as an object, in which any path can be looked up. */
type Files<Content> = { [path: string]: Content };

/**
 * Merges three trees of files: additions, deletions, renames, modes, and the content of files that both sides changed.
 * Data files merge by key, lockfiles by entry or line, and other text additively.
 * `.git/` and `.worktree/` are left out.
 *
 * @example
 * mergeTrees({ "a.md": "x y" }, { "a.md": "X y" }, { "a.md": "x Y", "b.md": "new" }).merged;
 * // { "a.md": "X Y", "b.md": "new" }
 */
export function mergeTrees<B extends Files<FileContent>, L extends Files<FileContent>, R extends Files<FileContent>>(
  base: B,
  local: L,
  canonical: R,
  options?: TreeOptions,
): TreeResult<L & Files<B[keyof B] | L[keyof L] | R[keyof R]>>;
export function mergeTrees<T extends FileTree>(base: T, local: T, canonical: T, options?: TreeOptions): TreeResult<T>;
export function mergeTrees(
  base: FileTree,
  local: FileTree,
  canonical: FileTree,
  options: TreeOptions = {},
): TreeResult<FileTree> {
  const given = new Map<TreeFile, FileContent>();
  const toSnapshot = (tree: FileTree): Snapshot =>
    new Map(
      (tree instanceof Map ? [...tree] : Object.entries(tree)).map(([path, value]) => {
        const { content, mode = FILE_MODE } = withMode(value, path);
        const file = { mode, content: typeof content === "string" ? encode(content) : content };
        given.set(file, value);
        return [path, file];
      }),
    );
  const trees = mapVersions({ base, local, remote: canonical }, toSnapshot);
  const rulesAt = (path: string): string => new TextDecoder().decode(contentOf(trees.local.get(path)));
  const policyFor = policiesFrom(options, "text", (path) => attributesIn(path, ruleFilesOf(path).map(rulesAt)));
  const { tree, outcomes } = mergePairing(pairByLikeness(trees), { policyFor });

  // A merged file is given back in the form that local's came in.
  const localFiles = new Map(outcomes.map(({ path, files }) => [path, files.local && given.get(files.local)]));
  const inFormOf = (model: FileContent, file: TreeFile, path: string): FileContent => {
    const isText = typeof withMode(model, path).content === "string";
    const content = isText ? new TextDecoder("utf-8", { ignoreBOM: true }).decode(contentOf(file)) : contentOf(file);
    return withMode(model, path) === model || file.mode !== FILE_MODE ? { content, mode: file.mode } : content;
  };
  const entries = [...tree].map(
    ([path, file]) => [path, given.get(file) ?? inFormOf(localFiles.get(path) ?? "", file, path)] as const,
  );
  return {
    merged: local instanceof Map ? new Map(entries) : Object.fromEntries(entries),
    ...reportOf(outcomes),
  };
}

function withMode(value: FileContent, path: string): FileWithMode {
  const isContent = (content: unknown): content is string | Uint8Array =>
    typeof content === "string" || ArrayBuffer.isView(content);
  if (isContent(value)) return { content: value };
  if (!isContent(value?.content))
    throw new SteadystateError("E_INPUT", `the content of '${path}' must be a string or a Uint8Array`);
  return value;
}

/** `otherwise` is the engine for text that is neither prose nor keyed. Of the attributes, only a ban on our merge counts. */
export function policiesFrom(
  { policyFor, overlap, arrays, newer, resolution }: TreeOptions,
  otherwise: Engine,
  attributesAt: (path: string) => Attributes = () => ({}),
): PolicyFor {
  checkOptions({ overlap, arrays, newer, resolution });
  return (path) => {
    const byName = defaultPolicy(path, otherwise);
    const own = policyFor?.(path);
    const { merge } = own?.engine ? ({} as Attributes) : attributesAt(path);
    const policy = {
      ...byName,
      ...(merge && engineOf(merge) === "binary" && { engine: "binary" as const }),
      otherDriver: otherDriverOf(merge),
      overlap,
      arrays: arrays ?? byName.arrays ?? "items",
      newer,
      resolution,
      ...own,
    };
    checkOptions(policy);
    return { ...policy, overlap: overlapUnder(policy) ?? "words" };
  };
}

export function reportOf(outcomes: readonly PathOutcome[]): TreeReport {
  const conflicts = outcomes.flatMap(({ path, result }): TreeConflict[] =>
    result?.hasConflicts
      ? [
          {
            path,
            type: result.conflicts[0].type,
            reason: result.conflicts[0].reason,
            conflicts: result.conflicts as TreeConflict["conflicts"],
          },
        ]
      : [],
  );
  return {
    conflicts,
    hasConflicts: conflicts.length > 0,
    autoMerged: outcomes
      .filter(({ result }) => !result?.hasConflicts)
      .map(({ path, type, source, renamedFrom }) => ({ path, type, source, ...(renamedFrom && { renamedFrom }) })),
    overlaps: outcomes.flatMap(
      ({ path, result }) => result?.overlaps.map((overlap) => ({ ...overlap, file: path })) ?? [],
    ),
    settled: outcomes.flatMap(
      ({ path, result }) => result?.settled.map((settled) => ({ ...(settled as Settled & Values), file: path })) ?? [],
    ),
  };
}
