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
export { ExactNumber } from "./merge/data/data.js";
export { type ErrorCode, SteadystateError } from "./merge/model/errors.js";
export type {
  ArrayPolicy,
  KeyedOptions,
  MarkerOptions,
  NewerPolicy,
  OverlapPolicy,
  Resolution,
  TextOptions,
} from "./merge/model/options.js";
export type { Policy } from "./merge/model/policy.js";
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
} from "./merge/model/result.js";
export type { ChangeSource, Side } from "./merge/model/sides.js";
export { type LcaLabel, type LcaLine, planLcaMerge } from "./merge/text/lca.js";
