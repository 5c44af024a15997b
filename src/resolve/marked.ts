import { join } from "node:path";
import { markerStyle } from "../git/attributes.js";
import { origins } from "../merge/diff/diff.js";
import { type Decoded, decode, encode } from "../merge/encoding.js";
import { type FileInput, mergeFile } from "../merge/file.js";
import { countLineEnds, splitLines } from "../merge/lines.js";
import { DEFAULT_MARKER_SIZE, type MarkedConflict, parseMarkers, withoutShared } from "../merge/markers.js";
import type { Conflict } from "../merge/result.js";
import { mapVersions, SIDES, type Side, type Versions } from "../merge/sides.js";
import { textConflict } from "../merge/text/draft.js";
import { settleText } from "../merge/text/merge.js";
import { readMergedBases } from "../merge/text/merged-bases.js";
import { writeAtomically } from "../store/files.js";
import { mergeWithChoices, syntaxOf } from "./keyed.js";
import type { ConflictedFile, Subject } from "./model.js";

type Part = string | MarkedConflict;

/** A file with conflict markers, ours or git's. Gives undefined if it has none. */
export function withMarkers(subject: Subject, work: Decoded): ConflictedFile | undefined {
  const { input, policy } = subject;
  const bom = work.text.startsWith("\uFEFF") ? "\uFEFF" : "";
  const read = (text: string): Part[] =>
    parseMarkers(text.replace(/^\uFEFF/, ""), policy.markers?.size ?? DEFAULT_MARKER_SIZE, subject.ours);
  // Markers that a side has as its own text, in a page about git perhaps, are no conflict.
  const own = SIDES.map((side) => decode(input[side])?.text ?? "");
  const parts = read(work.text).map((part) =>
    typeof part !== "string" && own.some((text) => text.includes(part.source)) ? part.source : part,
  );
  if (parts.every((part) => typeof part === "string")) return undefined;

  const toBytes = (text: string): Uint8Array => {
    // Markers had to end the last line, which neither side did.
    const endsBare =
      parts.at(-1) === "" &&
      own.every((each) => each !== "" && !each.endsWith("\n")) &&
      !/^>+ .*\n$/m.test(splitLines(text).at(-1) ?? "");
    return encode(bom + (endsBare ? text.replace(/\r?\n$/, "") : text), work.encoding);
  };
  const save = (content: Uint8Array) => (): void => writeAtomically(join(subject.repo.root, subject.path), content);
  const sideText = (each: Part[], side: Side): string =>
    each.map((part) => (typeof part === "string" ? part : part[side])).join("");

  if (policy.engine === "keyed") {
    // All that is outside the markers, hand edits included, is the same change on both sides, and so stays.
    const fromWork = { ...input, local: toBytes(sideText(parts, "local")), remote: toBytes(sideText(parts, "remote")) };
    const byGit = read(
      decode(mergeFile({ ...input, bases: undefined }, { ...policy, engine: "lines" }).content)?.text ?? "",
    );
    const isAsGitLeftIt = SIDES.every((side) => sideText(byGit, side) === sideText(parts, side));
    const byKey = keyedAgain(subject, isAsGitLeftIt ? input : fromWork, save);
    if (byKey) return byKey;
  }

  const hunks = describeHunks(subject, parts);
  return {
    path: subject.path,
    conflicts: [...hunks.values()].map(({ conflict }) => conflict),
    syntax: "text",
    settle(choices) {
      const open: Conflict[] = [];
      const texts = parts.map((part) => {
        if (typeof part === "string") return part;
        const { conflict, versions } = hunks.get(part) as Hunk;
        const choice = choices.get(conflict.path);
        if (choice === undefined) open.push(conflict);
        if (choice === undefined) return part.source;
        // Only prose is merged within a line. Elsewhere a side's lines are taken as they are.
        const text = settleText(versions, choice, policy.engine === "text" && !conflict.reason ? "words" : "lines");
        return part.source.endsWith("\r\n") && typeof choice === "object" ? text.replace(/\r?\n/g, "\r\n") : text;
      });
      return { open, keptByHand: [], write: save(toBytes(texts.join(""))) };
    },
  };
}

function keyedAgain(
  subject: Subject,
  input: FileInput,
  save: (content: Uint8Array) => () => void,
): ConflictedFile | undefined {
  const markers = { ...subject.policy.markers, first: subject.ours, style: markerStyle(subject.repo) };
  const policy = { ...subject.policy, markers, conflicts: "markers" as const };
  const { conflicts, notices } = mergeFile(input, policy);
  if (notices.length > 0) return undefined;
  return {
    path: subject.path,
    conflicts,
    syntax: syntaxOf(input, policy),
    settle(choices) {
      const result = mergeWithChoices(input, policy, choices);
      return { open: result.conflicts, keptByHand: [], write: save(result.content) };
    },
  };
}

interface Hunk {
  conflict: Conflict;
  versions: Versions<string>;
}

/** Finds the base of each marked conflict: between its markers, in the same merge run again, or by the lines around it. */
function describeHunks({ input, policy }: Subject, parts: Part[]): Map<MarkedConflict, Hunk> {
  const { conflicts, notices } = mergeFile(input, {
    ...policy,
    engine: policy.engine === "text" ? "text" : "lines",
    overlap: policy.overlap === "conflict" ? "conflict" : "insertions",
  });
  const known = conflicts.map((conflict) => ({
    conflict,
    whole: mapVersions(conflict as Versions<unknown>, (text) => String(text ?? "")),
  }));
  const base = readMergedBases(decode(input.base)?.text ?? "").lines;
  const localLines = parts.flatMap((part) => splitLines(typeof part === "string" ? part : part.local));
  const inBase = origins(base, localLines);

  const hunks = new Map<MarkedConflict, Hunk>();
  let [line, localLine] = [0, 0];
  for (const part of parts) {
    if (typeof part !== "string") {
      const bare = (text: string): string => text.replaceAll("\r\n", "\n");
      const matches = (sides: Versions<string>): boolean =>
        SIDES.every((side) => bare(sides[side]) === bare(part[side]));
      const again = known.find(({ whole }) => matches(whole) || matches(withoutShared(whole).sides));
      const from = (inBase.subarray(0, localLine).findLast((index) => index >= 0) ?? -1) + 1;
      const to = inBase.subarray(localLine + countLineEnds(part.local)).find((index) => index >= 0);
      const remembered = again && (matches(again.whole) ? again.whole : withoutShared(again.whole).sides).base;
      const found = part.source.endsWith("\r\n") ? remembered?.replace(/\r?\n/g, "\r\n") : remembered;
      const versions = {
        base: part.base ?? found ?? base.slice(from, to).join(""),
        local: part.local,
        remote: part.remote,
      };
      const reason = again?.conflict.reason ?? (notices.length > 0 ? conflicts[0]?.reason : undefined);
      hunks.set(part, { conflict: { ...textConflict(versions, line, reason), line: line + 1 }, versions });
    }
    line += countLineEnds(typeof part === "string" ? part : part.source);
    localLine += countLineEnds(typeof part === "string" ? part : part.local);
  }
  return hunks;
}
