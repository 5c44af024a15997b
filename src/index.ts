export { mergeKeyed, mergeText } from "./library/texts.js";
export {
  type FileContent,
  type FileTree,
  type FileValue,
  type FileWithMode,
  mergeTrees,
  type TreeChange,
  type TreeConflict,
  type TreeOptions,
  type TreeResult,
} from "./library/trees.js";
export {
  diffFromBase,
  type KeyChange,
  type ThreeWayOptions,
  type ThreeWayResult,
  threeWayMerge,
} from "./library/values.js";
export { ExactNumber } from "./merge/data.js";
export { type ErrorCode, SteadystateError } from "./merge/errors.js";
export type {
  ArrayPolicy,
  KeyedOptions,
  MarkerOptions,
  NewerPolicy,
  OverlapPolicy,
  Resolution,
  TextOptions,
} from "./merge/options.js";
export type { Policy } from "./merge/policy.js";
export type {
  Change,
  ChangeType,
  Choice,
  Conflict,
  ConflictReason,
  ConflictType,
  MergeResult,
  Notice,
  Overlap,
  Settled,
} from "./merge/result.js";
export type { ChangeSource, Side } from "./merge/sides.js";
export { type LcaLabel, type LcaLine, planLcaMerge } from "./merge/text/lca.js";
