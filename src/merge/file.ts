import type { KeyedRequest } from "./data/data.js";
import { splitLines } from "./diff/lines.js";
import { mergeDocument } from "./document/merge.js";
import {
  canEncode,
  commonEncoding,
  type Decoded,
  decode,
  decodeLegacy,
  decodeTogether,
  type Encoding,
  encode,
  encodingName,
  isEightBit,
  sameBytes,
} from "./encoding/encoding.js";
import { mergeLockfile } from "./kinds/lockfiles/merge.js";
import { mergeByKeys, type ShownResult } from "./kinds/merge.js";
import { isSealed } from "./kinds/sealed.js";
import { lockfileOf } from "./kinds/table.js";
import { takeWhole } from "./kinds/whole.js";
import { type Markers, withAsciiNames } from "./markers/printer.js";
import { hasCode, type SteadystateError } from "./model/errors.js";
import { MAX_FILE_BYTES, tooLarge } from "./model/limits.js";
import type { CommonOptions } from "./model/options.js";
import type { Policy } from "./model/policy.js";
import { type ConflictReason, emptyReport, type MergeResult, type Notice, noticeOf } from "./model/result.js";
import { decide, mapVersions, otherSide, SIDES, VERSIONS, type Versions } from "./model/sides.js";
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
  markers?: Markers;
  /** For a caller who has git: its line merge, which a file gets past a limit. Undefined if git takes it for binary. */
  lineMerge?: (input: Versions<Uint8Array>, policy: FileRequest) => FileResult | undefined;
}

/** About the longest string that JavaScript can hold. */
const MAX_STRING = 500 * 2 ** 20;

/** Merges one file by its policy. Input that an engine cannot take gets the line merge and a notice. */
export function mergeFile(input: FileInput, policy: FileRequest): FileResult {
  const side = input.bases ? (sameBytes(input.local, input.remote) ? "local" : undefined) : decide(input, sameBytes);
  if (side) return { ...emptyReport("lines"), content: input[side], display: "markers" };
  if (policy.engine === "binary") return mergeWhole(input, policy, "binary");
  try {
    if (largest(input) > MAX_FILE_BYTES) throw tooLarge();
    return mergeBytes(input, policy, mergeByEngine);
  } catch (error) {
    if (!hasCode(error, "E_LIMIT")) throw error;
    return mergePastLimit(input, policy, error);
  }
}

/** The line merge, with a notice of the limit. No resolution takes one side's file for want of a finer merge. */
export function mergePastLimit(input: FileInput, policy: FileRequest, limit: SteadystateError): FileResult {
  // Git's line merge knows nothing of several bases.
  const result = (input.bases ? undefined : policy.lineMerge?.(input, policy)) ?? ownLineMerge(input, policy);
  return { ...result, notices: [noticeOf(limit), ...result.notices] };
}

function ownLineMerge(input: FileInput, policy: FileRequest): FileResult {
  if (largest(input) > MAX_STRING) return mergeWhole(input, {}, undefined);
  return mergeBytes(input, policy, (texts, request) => {
    try {
      return mergeByLines(texts, request);
    } catch (error) {
      if (!hasCode(error, "E_LIMIT")) throw error;
      return conflictAsWhole(texts, { markers: request.markers });
    }
  });
}

function largest(input: FileInput): number {
  return Math.max(...VERSIONS.map((version) => input[version].length));
}

type Request = FileRequest & Pick<TextRequest, "bases" | "isEightBit">;
type TextMerge = (texts: Versions<string>, request: Request) => ShownResult;

/** Decodes the versions for `merge`, and gives its result their encoding. */
function mergeBytes(input: FileInput, policy: FileRequest, merge: TextMerge): FileResult {
  const [base, local, remote, ...bases] = decodeTogether([
    input.base,
    input.local,
    input.remote,
    ...(input.bases ?? []),
  ]);
  if (!base || !local || !remote) return mergeWhole(input, policy, "binary");
  const texts = { base: base.text, local: local.text, remote: remote.text };
  if (isSealed(texts, policy.path)) return mergeWhole(input, policy, "sealed");
  const encoding = commonEncoding(local.encoding, remote.encoding);
  if (!encoding) return mergeAcrossEncodings(input, { base, local, remote }, policy, merge);

  const result = merge(texts, {
    ...policy,
    markers: isEightBit(encoding) ? withAsciiNames(policy.markers) : policy.markers,
    bases: input.bases && bases.map((each) => each?.text ?? ""),
    isEightBit: encoding === "legacy",
  });
  // Western text has few such characters in a row, and is read rightly.
  const isMisread = encoding === "legacy" && SIDES.some((side) => /[^\0-\x7f](?:[^\0-\x7f]{2}|\\)/.test(texts[side]));
  const notices = isMisread && result.hasConflicts ? [...result.notices, UNKNOWN_CODE_PAGE] : result.notices;
  return toFileResult({ ...result, notices }, canEncode(result.merged, encoding) ? encoding : "utf-8");
}

const UNKNOWN_CODE_PAGE: Notice = {
  message: "the file is not UTF-8 and its encoding could not be told, so it was read byte by byte, as Windows-1252",
  hint: "Save it as UTF-8, or name its encoding in the git attribute `working-tree-encoding`.",
};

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

function mergeByEngine(texts: Versions<string>, request: Request): ShownResult {
  if (request.isUnion) return mergeByLines(texts, request);
  const lockfile = lockfileOf(request.path ?? "", texts.local);
  if (lockfile) return mergeLockfile(lockfile, texts, request);
  if (request.engine === "text") return mergeDocument(texts, { ...request, overlap: request.overlap ?? "words" });
  if (request.engine !== "keyed") return mergeByLines(texts, request);
  try {
    return mergeByKeys(texts, request);
  } catch (error) {
    if (!hasCode(error, "E413", "E414", "E415")) throw error;
    const result = mergeByLines(texts, request);
    return { ...result, notices: [noticeOf(error), ...result.notices] };
  }
}

function mergeByLines(texts: Versions<string>, request: Request): ShownResult {
  return mergeTextVersions(texts, {
    ...request,
    depth: "lines",
    choose: request.isUnion ? () => "both" : request.choose,
  });
}

function toFileResult({ merged, hasMarkers = true, isWhole, ...rest }: ShownResult, encoding: Encoding): FileResult {
  return {
    ...rest,
    content: encode(merged, encoding),
    display: isWhole ? "local" : hasMarkers ? "markers" : "companion",
  };
}

/** For what can only be taken whole. Without a resolution the content is local's. */
function mergeWhole(input: FileInput, policy: CommonOptions, reason: ConflictReason | undefined): FileResult {
  const { taken, ...result } = takeWhole(input, { reason: input.bases ? "disputed" : reason }, policy);
  return { ...result, content: input[taken], display: "local" };
}

/** The sides' encodings differ. That is a conflict, unless git's line merge happens to leave only one of them. */
function mergeAcrossEncodings(
  input: FileInput,
  decoded: Versions<Decoded>,
  policy: FileRequest,
  merge: TextMerge,
): FileResult {
  const legacy = SIDES.find((side) => isEightBit(decoded[side].encoding));
  if (legacy && !decoded[otherSide(legacy)].encoding.startsWith("utf-16") && !input.bases) {
    const asBytes = mapVersions(input, (bytes) => decodeLegacy(bytes));
    const result = merge(asBytes, { ...policy, markers: undefined, resolution: undefined, choose: undefined });
    const merged = toFileResult(result, "legacy");
    const isUnmixed = SIDES.some((side) => {
      const known = new Set(splitLines(asBytes[side]));
      return splitLines(result.merged).every((line) => known.has(line) || !/[^\0-\x7f]/.test(line));
    });
    const isUtf8 = decode(merged.content)?.encoding === "utf-8";
    if (result.method === "lines" && !result.hasConflicts && (isUnmixed || isUtf8)) return merged;
  }
  return encodingConflict(input, decoded, policy);
}

function encodingConflict(input: FileInput, decoded: Versions<Decoded>, policy: Policy): FileResult {
  const { local, remote } = decoded;
  const [localName, remoteName] = [local, remote].map(({ encoding }) => encodingName(encoding));
  const notices = [
    { message: `the sides have different encodings: local is in ${localName}, remote in ${remoteName}` },
  ];
  const whole = mergeWhole(input, policy, "encoding");
  if (!whole.hasConflicts) return { ...whole, notices };
  // Unless local is UTF-16, each side's own bytes stand between the markers.
  const isWide = local.encoding.startsWith("utf-16");
  const texts = mapVersions(decoded, ({ text, encoding }, version) =>
    isWide ? text : decodeLegacy(encoding.startsWith("utf-16") ? encode(text.slice(1)) : input[version]),
  );
  if (isWide) for (const version of VERSIONS) texts[version] = texts[version].replace(/^\uFEFF?/, "\uFEFF");
  const request = { markers: withAsciiNames(policy.markers) };
  const shown = conflictAsWhole(texts, request, "encoding");
  return toFileResult({ ...shown, conflicts: whole.conflicts, notices }, isWide ? local.encoding : "legacy");
}
