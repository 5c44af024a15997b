import { policiesFrom, type TreeOptions } from "../library/trees.js";
import { encode } from "../merge/encoding/encoding.js";
import { mergeFile } from "../merge/file.js";
import { mapVersions } from "../merge/model/sides.js";

/** What isomorphic-git passes, and the options that a caller may add to it. */
export interface MergeDriverInput extends Pick<TreeOptions, "overlap" | "arrays" | "newer"> {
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
 *
 * @example
 * await git.merge({ ...request, mergeDriver: (input) => mergeDriver({ ...input, newer: "wins" }) });
 */
export function mergeDriver({ contents, path, overlap, arrays, newer }: MergeDriverInput): MergeDriverOutput {
  const [base = "", local, remote] = contents;
  if (contents.some((text) => text?.includes("\uFFFD"))) return { cleanMerge: false, mergedText: local };
  const input = mapVersions({ base, local, remote }, (text) => encode(text));
  // isomorphic-git leaves the folders out of the path, and only they tell `requirements/base.txt` from prose.
  const mayBeCode = /^[^/]*\.txt$/i.test(path);
  const policy = policiesFrom(
    { overlap: overlap ?? (mayBeCode ? "insertions" : undefined), arrays, newer },
    "lines",
  )(path);
  const { content, hasConflicts } = mergeFile(input, { ...policy, conflicts: "markers" });
  return { cleanMerge: !hasConflicts, mergedText: new TextDecoder("utf-8", { ignoreBOM: true }).decode(content) };
}
