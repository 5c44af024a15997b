import { readFileSync, statSync } from "node:fs";
import { markerStyle } from "../git/attributes.js";
import { writeBlob } from "../git/objects.js";
import { isInIndex } from "../git/stages.js";
import { readBase } from "../git/virtual-base.js";
import { SteadystateError } from "../merge/errors.js";
import { type FileInput, type FileResult, mergeFile } from "../merge/file.js";
import type { Driver } from "../merge/kinds/table.js";
import { MAX_FILE_BYTES, tooLarge } from "../merge/limits.js";
import { markerSize } from "../merge/markers.js";
import type { MarkerOptions } from "../merge/options.js";
import { type Policy, withAttributes } from "../merge/policy.js";
import type { Side } from "../merge/sides.js";
import { isDebugging } from "../report/debug.js";
import { tidyCompanions } from "../store/companion.js";
import {
  type CompanionOrigin,
  canWriteCompanion,
  companionName,
  companionOrigin,
  deleteCompanion,
  register,
  registeredCompanions,
  writeCompanion,
} from "../store/companion-file.js";
import { guardIsInPlace } from "../store/hook-presence.js";
import { decisionsOf, logDecisions } from "../store/review-log.js";
import type { Context } from "./context.js";
import type { Verdict } from "./entry.js";
import { driverMessages } from "./messages.js";

/** One run of the text, keyed or binary driver. */
export function mergeForGit(context: Context, engine: Driver): Verdict {
  const { path } = context;
  const ours = context.ourSide();
  const input = readInput(context, ours, engine);
  const { policy, warnings } = withAttributes({ engine, path }, context.attributes);
  const markers: MarkerOptions = {
    size: context.markerSize,
    first: ours,
    // Asked only when there are markers to print, since it starts git.
    get style() {
      return markerStyle(context.git);
    },
  };

  // Git's line merge knows nothing of resolutions and of several bases.
  const throwsAtLimit = engine === "keyed" && !policy.resolution && !input.bases;
  // What git would have merged is neither logged nor mentioned.
  let result = mergeFile(input, { ...policy, markers, throwsAtLimit, skipsLineChanges: !isDebugging() });
  const limit = result.notices.find((notice) => notice.code === "E_LIMIT");
  // A resolution would take such a data file whole, and drop even the changes that do not clash.
  const isUnmerged = result.hasConflicts || (engine === "keyed" && result.display === "local");
  if (limit && isUnmerged && !input.bases) throw new SteadystateError("E_LIMIT", limit.message);
  const notes = context.changesWorkTree ? clearOlderCompanion(context) : [];
  const origin = result.hasConflicts && result.display === "companion" ? safeOrigin(context, policy, ours) : undefined;
  if (result.hasConflicts && result.display === "companion" && !origin) {
    result = mergeFile(input, { ...policy, markers, conflicts: "markers" });
  }

  if (context.changesWorkTree) {
    if (origin) writeCompanion(context, { file: path, origin }, result.conflicts);
    if (result.method !== "lines") record(context, result, ours);
  }
  const isNew = engine === "keyed" && input.base.length === 0;
  return {
    content: result.content,
    clean: !result.hasConflicts,
    messages: driverMessages({ path, result, warnings, notes, ours, isNew }),
  };
}

function readInput({ files, git }: Context, ours: Side, engine: Driver): FileInput {
  const paths = [files.base, files.ours, files.theirs];
  if (engine !== "binary" && paths.some((path) => statSync(path).size > MAX_FILE_BYTES)) throw tooLarge();
  const [base, a, b] = paths.map((path) => readFileSync(path));
  return { ...readBase(git, base), local: ours === "local" ? a : b, remote: ours === "local" ? b : a };
}

function blobIds({ git, files }: Context): string[] {
  return git.line(["hash-object", "--no-filters", "--", files.ours, files.theirs]).split("\n");
}

/** Makes room for this merge's companion, unless the older one still has open entries of another merge. */
function clearOlderCompanion(context: Context): string[] {
  const { git, root, gitDir, path } = context;
  const older = registeredCompanions(context).find(({ file }) => file === path);
  if (!older) return [];
  if (blobIds(context).join() !== older.origin.blobs.join())
    return tidyCompanions(Object.assign(git.with({}), { root, gitDir }), false, path).notes;
  deleteCompanion(context, path);
  if (!isInIndex(git, companionName(path))) register(context, path, undefined);
  return [];
}

/** Undefined where a companion would not be safe, so that the file must get markers. */
function safeOrigin(context: Context, policy: Policy, ours: Side): CompanionOrigin | undefined {
  const { git, path, files } = context;
  // Git asks for longer markers when the result is only an input to another merge.
  const isFinal = context.markerSize === markerSize(policy.markers);
  if (!context.changesWorkTree || !isFinal || !canWriteCompanion(context, git, path)) return undefined;
  if (!guardIsInPlace(git)) return undefined;

  const blobs = blobIds(context);
  const incoming = context.incoming ?? (context.read("rebase-merge/done").match(/\b[0-9a-f]{40,64}\b/g) ?? []).at(-1);
  const queries = [...blobs, `${incoming ?? "HEAD"}:${companionName(path)}`];
  const exists = git
    .line(["cat-file", "--batch-check=%(objecttype)"], `${queries.join("\n")}\n`)
    .split("\n")
    .map((answer) => !answer.endsWith(" missing"));
  // Under renormalize the inputs are not the blobs in the index, and the companion could not be matched to them.
  if (!exists[0] || !exists[1] || exists[2]) return undefined;
  const base = readFileSync(files.base);
  const ids = { base: base.length > 0 ? writeBlob(git, base) : undefined, ours: blobs[0], theirs: blobs[1] };
  return companionOrigin(ours, ids, policy);
}

function record(context: Context, result: FileResult, ours: Side): void {
  const { step, ...operation } = context.operation();
  logDecisions(context, operation, [{ ...decisionsOf(context.path, result, ours), step }]);
}
