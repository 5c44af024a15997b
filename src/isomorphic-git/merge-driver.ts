import { encode } from "../merge/encoding.js";
import { mergeFile } from "../merge/file.js";
import { defaultPolicy } from "../merge/policy.js";
import { mapVersions } from "../merge/sides.js";

export interface MergeDriverInput {
  /** Base, ours, theirs. */
  contents: readonly string[];
  path: string;
  branches?: readonly string[];
}

export interface MergeDriverOutput {
  cleanMerge: boolean;
  mergedText: string;
}

/**
 * A `mergeDriver` for isomorphic-git's `merge`. It picks the engine by the file's name, as a plain install does, and
 * shows every conflict by markers.
 *
 * isomorphic-git has already read the files as UTF-8, which damages all others. Those are reported as conflicts; use
 * {@link mergeBranches} to merge them.
 */
export function mergeDriver({ contents, path }: MergeDriverInput): MergeDriverOutput {
  const [base = "", local, remote] = contents;
  if (contents.some((text) => text?.includes("\uFFFD"))) return { cleanMerge: false, mergedText: local };
  const input = mapVersions({ base, local, remote }, (text) => encode(text));
  const { content, hasConflicts } = mergeFile(input, { ...defaultPolicy(path), conflicts: "markers" });
  return { cleanMerge: !hasConflicts, mergedText: new TextDecoder("utf-8", { ignoreBOM: true }).decode(content) };
}
