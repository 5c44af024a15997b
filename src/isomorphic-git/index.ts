export {
  type MergeBranchesOptions,
  type MergeBranchesResult,
  MergeConflictError,
  mergeBranches,
} from "./merge-branches.js";
export { type MergeDriverInput, type MergeDriverOutput, mergeDriver } from "./merge-driver.js";
