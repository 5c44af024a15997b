import { mergeKeyedVersions } from "../merge/data.js";
import { textIn } from "../merge/encoding.js";
import { isNumbered, SteadystateError } from "../merge/errors.js";
import type { Policy } from "../merge/policy.js";
import { type Change, type Conflict, type Notice, noticeOf, type Overlap, type Settled } from "../merge/result.js";
import { mapVersions } from "../merge/sides.js";
import type { Store } from "../merge/tree/history.js";
import type { PathOutcome, PolicyFor } from "../merge/tree/merge.js";
import { contentOf, isRegular } from "../merge/tree/snapshot.js";

export interface FilePreview extends Pick<PathOutcome, "type" | "source" | "renamedFrom"> {
  file: string;
  autoMerged: Change[];
  overlaps: Overlap[];
  settled: Settled[];
  conflicts: Conflict[];
  notices: Notice[];
}

/** Also lists by key the changes to a keyed file that one side alone changed, which the merge did not have to open. */
export async function previewFiles(
  store: Store,
  outcomes: readonly PathOutcome[],
  policyFor: PolicyFor,
): Promise<FilePreview[]> {
  const isToOpen = ({ path, result, files }: PathOutcome): boolean =>
    !result && isRegular(files.local) && isRegular(files.remote) && policyFor(path).engine === "keyed";
  const toOpen = new Set(outcomes.filter(isToOpen));
  await store.load(
    [...toOpen].flatMap(({ files }) => Object.values(files).flatMap((file) => (file && !file.content ? [file] : []))),
  );

  return outcomes.map((outcome) => {
    const { path, type, source, renamedFrom, result } = outcome;
    const found = toOpen.has(outcome) ? changesByKey(outcome, policyFor(path)) : result;
    const { autoMerged = [], overlaps = [], settled = [], conflicts = [], notices = [] } = found ?? {};
    return { file: path, type, source, renamedFrom, autoMerged, overlaps, settled, conflicts, notices };
  });
}

function changesByKey({ files }: PathOutcome, policy: Policy): Partial<FilePreview> {
  try {
    const texts = mapVersions(files, (file) => textIn(contentOf(file)));
    return { autoMerged: mergeKeyedVersions(texts, policy).autoMerged };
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
