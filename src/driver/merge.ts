import { readFileSync } from "node:fs";
import { markerStyle } from "../git/attributes.js";
import { mergeLinesByGit } from "../git/line-merge.js";
import { writeBlob } from "../git/objects.js";
import { isInIndex } from "../git/stages.js";
import { readBase } from "../git/virtual-base.js";
import { type FileInput, type FileResult, mergeFile } from "../merge/file.js";
import type { Driver } from "../merge/kinds/table.js";
import { type Markers, markerSize } from "../merge/markers/printer.js";
import { type Policy, withAttributes } from "../merge/model/policy.js";
import type { Side } from "../merge/model/sides.js";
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
import type { Context, Verdict } from "./context.js";
import { driverMessages } from "./messages.js";

/** One run of the text, keyed or binary driver. */
export function mergeForGit(context: Context, engine: Driver): Verdict {
  const { path } = context;
  const ours = context.ourSide();
  const input = readInput(context, ours);
  const { policy, warnings } = withAttributes({ engine, path }, context.attributes);
  // Both getters start git, and are asked only when there are markers to print.
  let names: Markers["names"];
  const markers: Markers = {
    size: context.markerSize,
    first: ours,
    get style() {
      return markerStyle(context.git);
    },
    get names() {
      names ??= context.sideNames();
      return names;
    },
  };
  // What git would have merged is neither logged nor mentioned.
  const request = { ...policy, markers, lineMerge: mergeLinesByGit, skipsLineChanges: !isDebugging() };
  let result = mergeFile(input, request);
  const notes = context.changesWorkTree ? clearOlderCompanion(context) : [];
  const origin = result.hasConflicts && result.display === "companion" ? safeOrigin(context, policy, ours) : undefined;
  if (result.hasConflicts && result.display === "companion" && !origin) {
    result = mergeFile(input, { ...request, conflicts: "markers" });
  }

  if (context.changesWorkTree) {
    if (origin) writeCompanion(context, { file: path, origin }, result.conflicts);
    if (result.method !== "lines" || result.settled.length > 0) record(context, result, ours);
  }
  const isNew = engine === "keyed" && input.base.length === 0;
  return {
    content: result.content,
    clean: !result.hasConflicts,
    messages: driverMessages({
      path,
      result,
      warnings,
      notes,
      ours,
      isNew,
      workTree: context.changesWorkTree ? context : undefined,
    }),
  };
}

function readInput({ files, git }: Context, ours: Side): FileInput {
  const [base, a, b] = [files.base, files.ours, files.theirs].map((path) => readFileSync(path));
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
