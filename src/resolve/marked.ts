import { markerStyle } from "../git/attributes.js";
import type { WorkFile } from "../git/work-files.js";
import { splitLines } from "../merge/diff/lines.js";
import { type Decoded, encode, textIn } from "../merge/encoding/encoding.js";
import { type FileResult, mergeFile } from "../merge/file.js";
import { type Markers, markerSize } from "../merge/markers/printer.js";
import { parseMarkers } from "../merge/markers/reader.js";
import { SIDES, type Side } from "../merge/model/sides.js";
import { conflictsInDocument } from "./document.js";
import { conflictsByHunk, type Part } from "./hunks.js";
import { conflictsByKey } from "./keyed.js";
import type { Conflicts, Subject } from "./model.js";
import { withStructure } from "./structure.js";
import { save } from "./write.js";

/** Splits a version of the file at its conflict markers, ours or git's. */
export function readParts({ input, policy, ours }: Subject, text: string): Part[] {
  // Markers that a side has as its own text, in a page about git perhaps, are no conflict.
  const own = SIDES.map((side) => textIn(input[side]));
  return parseMarkers(text.replace(/^\uFEFF/, ""), markerSize(policy.markers), ours).map((part) =>
    typeof part !== "string" && own.some((each) => each.includes(part.source)) ? part.source : part,
  );
}

function sideText(parts: Part[], side: Side): string {
  return parts.map((part) => (typeof part === "string" ? part : part[side])).join("");
}

/** Whether a file's parts are what the merge gave, however the markers are cut. */
export function isLeftBy(subject: Subject, parts: Part[], { content }: FileResult): boolean {
  const shown = readParts(subject, textIn(content));
  return SIDES.every((side) => sideText(shown, side) === sideText(parts, side));
}

/** The branches that our markers name, for those that stay. */
function namesIn(text: string): Markers["names"] {
  const labels = [...text.matchAll(/^[<|>]{3,} (LOCAL|BASE|REMOTE) (.+)/gm)];
  return Object.fromEntries(labels.map(([, version, name]) => [version.toLowerCase(), name]));
}

/** A file with conflict markers. As far as it can, this settles them by running the file's own merge with the choices. */
export function withMarkers(
  subject: Subject & { work: WorkFile },
  work: Decoded,
  parts: Part[],
  merged: FileResult,
): Conflicts {
  const { input } = subject;
  const markers = { ...subject.policy.markers, style: markerStyle(subject.repo), names: namesIn(work.text) };
  const policy = { ...subject.policy, markers };
  const toBytes = (text: string): Uint8Array => {
    // Markers had to end the last line, which neither side did.
    const endsBare =
      parts.at(-1) === "" &&
      SIDES.every((side) => /[^\n]/.test(textIn(input[side]).slice(-1))) &&
      !/^>+ .*\n$/m.test(splitLines(text).at(-1) ?? "");
    const bom = work.text.startsWith("\uFEFF") ? "\uFEFF" : "";
    return encode(bom + (endsBare ? text.replace(/\r?\n$/, "") : text), work.encoding);
  };
  const write = (content: Uint8Array, isFinished: boolean): void => save(subject, content, isFinished);
  const isAsLeftBy = (result: FileResult): boolean => isLeftBy(subject, parts, result);

  let found: Conflicts | undefined;
  if (policy.engine === "keyed") {
    const isUntouched =
      isAsLeftBy(merged) || isAsLeftBy(mergeFile({ ...input, bases: undefined }, { engine: "lines", markers }));
    // All that is outside the markers, hand edits included, is the same change on both sides, and so stays.
    const fromWork = { ...input, local: toBytes(sideText(parts, "local")), remote: toBytes(sideText(parts, "remote")) };
    found = conflictsByKey(isUntouched ? input : fromWork, policy, write);
  } else if (policy.engine === "text" && isAsLeftBy(merged)) {
    found = conflictsInDocument(input, policy, write);
  }
  return withStructure(found ?? conflictsByHunk(subject, parts, toBytes, write));
}
