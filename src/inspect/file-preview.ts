import type { Git } from "../git/run.js";
import { loadFiles } from "../git/store.js";
import { sameBytes } from "../merge/encoding/encoding.js";
import { markerSize } from "../merge/markers/printer.js";
import { isNumbered, SteadystateError } from "../merge/model/errors.js";
import type { Policy } from "../merge/model/policy.js";
import {
  type Change,
  type Conflict,
  type Notice,
  noticeOf,
  type Overlap,
  type Settled,
} from "../merge/model/result.js";
import type { PathOutcome, PolicyFor } from "../merge/tree/merge.js";
import { unread } from "../merge/tree/pairing.js";
import { inputOf, isRegular } from "../merge/tree/snapshot.js";
import { apart } from "../workspace/apart.js";

export interface FilePreview extends Pick<PathOutcome, "type" | "source" | "renamedFrom"> {
  file: string;
  autoMerged: Change[];
  overlaps: Overlap[];
  settled: Settled[];
  conflicts: Conflict[];
  notices: Notice[];
  /** For showing the changes; no part of the JSON. */
  contents?: { local: Uint8Array; remote: Uint8Array; merged: Uint8Array; markerSize: number };
}

/** Also lists by key the changes to a keyed file that one side alone changed, which the merge did not have to open. */
export function previewFiles(git: Git, outcomes: readonly PathOutcome[], policyFor: PolicyFor): FilePreview[] {
  const isToOpen = ({ path, result, files }: PathOutcome): boolean =>
    !result && isRegular(files.local) && isRegular(files.remote) && ["keyed", "text"].includes(policyFor(path).engine);
  const toOpen = new Set(outcomes.filter(isToOpen));
  loadFiles(git, unread([...toOpen].map(({ files }) => files)));

  return outcomes.map((outcome) => {
    const { path, type, source, renamedFrom, result, files } = outcome;
    const policy = policyFor(path);
    const found = toOpen.has(outcome) && policy.engine === "keyed" ? changesByKey(outcome, policy) : result;
    const { autoMerged = [], overlaps = [], settled = [], conflicts = [], notices = [] } = found ?? {};
    const preview = { file: path, type, source, renamedFrom, autoMerged, overlaps, settled, conflicts, notices };
    if (!toOpen.has(outcome) && !result?.content) return preview;
    const { base, local, remote } = inputOf(files);
    const merged = result?.content ?? (sameBytes(base, local) ? remote : local);
    return { ...preview, contents: { local, remote, merged, markerSize: markerSize(policy.markers) } };
  });
}

function changesByKey({ files }: PathOutcome, policy: Policy): Partial<FilePreview> {
  try {
    return { autoMerged: apart("changesByKey", inputOf(files), policy) };
  } catch (error) {
    if (!(error instanceof SteadystateError)) throw error;
    return { notices: [noticeOf(error)] };
  }
}

/** Asked about one keyed file, preview does not fall back to lines as a driver would. */
export function requireReadable({ path, files, result }: PathOutcome, { notices }: FilePreview, policy: Policy): void {
  const notice = notices.find(({ code }) => isNumbered(code));
  if (notice?.code) throw new SteadystateError(notice.code, `${path}: ${notice.message}`, notice.hint);
  if (result && !files.base && files.local && files.remote && policy.engine === "keyed") {
    throw new SteadystateError(
      "E412",
      `${path}: there is no base: both sides added the file`,
      "Let one side win every clash with --force-local or --force-remote.",
    );
  }
}
