import { join } from "node:path";
import { type Decoded, encode, textIn } from "../merge/encoding.js";
import { mergeFile } from "../merge/file.js";
import { splitLines } from "../merge/lines.js";
import { parseMarkers } from "../merge/marker-reader.js";
import { markerSize } from "../merge/markers.js";
import type { Conflict } from "../merge/result.js";
import { SIDES, type Side } from "../merge/sides.js";
import { settleText } from "../merge/text/merge.js";
import { writeAtomically } from "../store/files.js";
import { describeHunks, type Hunk, type Part } from "./hunks.js";
import { conflictsByKey } from "./keyed.js";
import type { ConflictedFile, Subject } from "./model.js";

/** A file with conflict markers, ours or git's. Gives undefined if it has none. */
export function withMarkers(subject: Subject, work: Decoded): ConflictedFile | undefined {
  const { input, policy } = subject;
  const bom = work.text.startsWith("\uFEFF") ? "\uFEFF" : "";
  const read = (text: string): Part[] =>
    parseMarkers(text.replace(/^\uFEFF/, ""), markerSize(policy.markers), subject.ours);
  // Markers that a side has as its own text, in a page about git perhaps, are no conflict.
  const own = SIDES.map((side) => textIn(input[side]));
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
    const byGit = read(textIn(mergeFile({ ...input, bases: undefined }, { ...policy, engine: "lines" }).content));
    const isAsGitLeftIt = SIDES.every((side) => sideText(byGit, side) === sideText(parts, side));
    const byKey = conflictsByKey(subject, isAsGitLeftIt ? input : fromWork, save);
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
