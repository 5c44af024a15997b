import type { KeyedRequest } from "./data.js";
import { mergeDocument } from "./document/merge.js";
import {
  canEncode,
  commonEncoding,
  type Decoded,
  decode,
  decodeLegacy,
  type Encoding,
  encode,
  sameBytes,
  textIn,
} from "./encoding.js";
import { isUnreadable } from "./errors.js";
import { mergeLockfile } from "./kinds/lockfiles/merge.js";
import { mergeByKeys, type ShownResult } from "./kinds/merge.js";
import { isSealed } from "./kinds/sealed.js";
import { lockfileOf } from "./kinds/table.js";
import { takeWhole } from "./kinds/whole.js";
import { splitLines } from "./lines.js";
import type { Policy } from "./policy.js";
import { type ConflictReason, emptyReport, type MergeResult, type Notice, noticeOf } from "./result.js";
import { decide, mapVersions, otherSide, SIDES, VERSIONS, type Versions } from "./sides.js";
import { sizeLimitPassed } from "./size-limits.js";
import { conflictAsWhole, mergeTextVersions } from "./text/merge.js";
import { MERGED_BASES_MARKERS } from "./text/merged-bases.js";
import type { TextRequest } from "./text/merger.js";

/** The versions of a file. The base is empty if both sides added it. */
export interface FileInput extends Versions<Uint8Array> {
  /** In a criss-cross: every merge base. `base` is then their merge, from `mergeBases`. */
  bases?: readonly Uint8Array[];
}

/** The one result that drivers, commands and tree merges read. */
export interface FileResult extends Omit<MergeResult, "merged"> {
  content: Uint8Array;
  /** How `content` shows conflicts: by markers, as valid JSON with local's values, or not at all, being local's file. */
  display: "markers" | "companion" | "local";
}

export interface FileRequest extends Policy, Pick<KeyedRequest, "skipsLineChanges"> {
  /** For a caller who can have git merge the lines, which takes far less memory: throws `E_LIMIT` in place of that. */
  throwsAtLimit?: boolean;
}

/** Merges one file by its policy. Input that an engine cannot take gets a coarser merge and a notice. */
export function mergeFile(input: FileInput, policy: FileRequest): FileResult {
  const side = input.bases ? (sameBytes(input.local, input.remote) ? "local" : undefined) : decide(input, sameBytes);
  if (side) return { ...emptyReport("lines"), content: input[side], display: "markers" };
  const limit = sizeLimitPassed(input, policy.engine === "keyed");
  if (limit) return { ...mergeWhole(input, policy, undefined), notices: [noticeOf(limit)] };
  const { base, local, remote } = mapVersions(input, (bytes) =>
    policy.engine === "binary" ? undefined : decode(bytes),
  );
  if (!base || !local || !remote) return mergeWhole(input, policy, "binary");

  const texts = { base: base.text, local: local.text, remote: remote.text };
  if (isSealed(texts, policy.path)) return mergeWhole(input, policy, "sealed");
  const encoding = commonEncoding(local.encoding, remote.encoding);
  if (!encoding) return mergeAcrossEncodings(input, { base, local, remote }, policy);
  const bases = input.bases?.map((bytes) => textIn(bytes));
  const result = mergeDecoded(texts, { ...policy, bases, isEightBit: encoding === "legacy" });
  return toFileResult(result, canEncode(result.merged, encoding) ? encoding : "utf-8");
}

/** Folds one more merge base into the merge of the others. Settles nothing that a person would have to. */
export function mergeBases(input: Versions<Uint8Array>, policy: Policy): Uint8Array {
  const { engine, format, path } = policy;
  const common = { engine, format, path, markers: MERGED_BASES_MARKERS };
  // Keyed files stay readable: where the bases clash, their ancestor's value stands in.
  // A lockfile gets markers instead, since the choice would take the ancestor's whole file.
  const choose: Policy["choose"] = ({ reason }) => (reason === "lockfile" ? undefined : "base");
  const result = mergeFile(
    input,
    engine === "keyed" ? { ...common, arrays: "items", choose } : { ...common, overlap: "conflict" },
  );
  return result.display === "local" ? input.base : result.content;
}

function mergeDecoded(
  texts: Versions<string>,
  policy: FileRequest & Pick<TextRequest, "bases" | "isEightBit">,
): ShownResult {
  // Someone who has said how to settle every conflict would gain nothing from being shown them by lines.
  const request = { ...policy, limitsOverlaps: !policy.resolution && !policy.choose };
  const notices: Notice[] = [];
  for (const attempt of mergesFor(texts, request)) {
    try {
      const result = attempt();
      return { ...result, notices: [...notices, ...result.notices] };
    } catch (error) {
      if (!isUnreadable(error) || (error.code === "E_LIMIT" && policy.throwsAtLimit)) throw error;
      notices.push(noticeOf(error));
    }
  }
  return { ...conflictAsWhole(texts, request), notices: notices.slice(-1) };
}

/** The merges to try, each coarser than the one before. */
function mergesFor(texts: Versions<string>, request: Policy & KeyedRequest): (() => ShownResult)[] {
  if (request.isUnion) return [() => mergeTextVersions(texts, { ...request, depth: "lines", choose: () => "both" })];
  const lockfile = lockfileOf(request.path ?? "", texts.local);
  if (lockfile) return [() => mergeLockfile(lockfile, texts, request)];
  if (request.engine === "text")
    return [() => mergeDocument(texts, { ...request, overlap: request.overlap ?? "words" })];
  const byLines = (): ShownResult => mergeTextVersions(texts, { ...request, depth: "lines" });
  return request.engine === "keyed" ? [() => mergeByKeys(texts, request), byLines] : [byLines];
}

function toFileResult({ merged, hasMarkers = true, isWhole, ...rest }: ShownResult, encoding: Encoding): FileResult {
  return {
    ...rest,
    content: encode(merged, encoding),
    display: isWhole ? "local" : hasMarkers ? "markers" : "companion",
  };
}

/** For what can only be taken whole. Without a resolution the content is local's. */
function mergeWhole(input: FileInput, policy: Policy, reason: ConflictReason | undefined): FileResult {
  const { taken, ...result } = takeWhole(input, { reason: input.bases ? "disputed" : reason }, policy);
  return { ...result, content: input[taken], display: "local" };
}

/** The sides' encodings differ. That is a conflict, unless git's line merge happens to leave only one of them. */
function mergeAcrossEncodings(input: FileInput, decoded: Versions<Decoded>, policy: Policy): FileResult {
  const legacy = SIDES.find((side) => decoded[side].encoding === "legacy");
  if (legacy && decoded[otherSide(legacy)].encoding === "utf-8" && !input.bases) {
    const asBytes = mapVersions(input, (bytes) => decodeLegacy(bytes));
    const result = mergeDecoded(asBytes, { ...policy, resolution: undefined, choose: undefined });
    const merged = toFileResult(result, "legacy");
    const known = new Set(splitLines(asBytes[legacy]));
    const isUnmixed =
      decode(merged.content)?.encoding !== "legacy" ||
      splitLines(result.merged).every((line) => known.has(line) || !/[\u0080-\uffff]/.test(line));
    if (result.method === "lines" && !result.hasConflicts && isUnmixed) return merged;
  }
  return encodingConflict(input, decoded, policy);
}

function encodingConflict(input: FileInput, decoded: Versions<Decoded>, policy: Policy): FileResult {
  const { local, remote } = decoded;
  const name = (encoding: Encoding): string => (encoding === "legacy" ? "an 8-bit code page" : encoding.toUpperCase());
  const notices = [
    {
      message: `the sides have different encodings: local is in ${name(local.encoding)}, remote in ${name(remote.encoding)}`,
    },
  ];
  const whole = mergeWhole(input, policy, "encoding");
  if (!whole.hasConflicts) return { ...whole, notices };
  // Unless local is UTF-16, each side's own bytes stand between the markers.
  const isWide = local.encoding.startsWith("utf-16");
  const texts = mapVersions(decoded, ({ text, encoding }, version) =>
    isWide ? text : decodeLegacy(encoding.startsWith("utf-16") ? encode(text.slice(1)) : input[version]),
  );
  if (isWide) for (const version of VERSIONS) texts[version] = texts[version].replace(/^\uFEFF?/, "\uFEFF");
  const request = { markers: policy.markers };
  const shown = conflictAsWhole(texts, request, "encoding");
  return toFileResult({ ...shown, conflicts: whole.conflicts, notices }, isWide ? local.encoding : "legacy");
}
