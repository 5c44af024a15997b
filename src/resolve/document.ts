import { origins } from "../merge/diff/diff.js";
import { textIn } from "../merge/encoding.js";
import { type FileInput, type FileResult, mergeFile } from "../merge/file.js";
import { countLineEnds, splitLines } from "../merge/lines.js";
import type { Policy } from "../merge/policy.js";
import type { Part } from "./hunks.js";
import type { Conflicts, Settlement } from "./model.js";

/**
 * The conflicts of a text file that is as its merge left it. Merging again with the choices keeps what the markers
 * do not show: that two of them are one moved section, or that their lines are keys or cells.
 */
export function conflictsInDocument(
  input: FileInput,
  policy: Policy,
  partsOf: (result: FileResult) => Part[],
  save: (content: Uint8Array, isFinished: boolean) => void,
): Conflicts | undefined {
  if (mergeFile(input, { ...policy, choose: () => "local" }).hasConflicts) return undefined;
  const shown = mergeFile(input, policy);
  return {
    conflicts: shown.conflicts,
    syntax: "text",
    settle(choices) {
      const { content, conflicts: open } = mergeFile(input, { ...policy, choose: ({ path }) => choices.get(path) });
      return { open, valueFor: textsInPlaceOf(partsOf(shown), content), write: () => save(content, open.length === 0) };
    },
  };
}

/** Finds the lines of `result` that stand where a conflict's markers did. */
function textsInPlaceOf(parts: Part[], result: Uint8Array): Settlement["valueFor"] {
  const plain: string[][] = [];
  const hunks: { lastLine: number; plainBefore: number }[] = [];
  let [line, plainCount] = [0, 0];
  for (const part of parts) {
    line += countLineEnds(typeof part === "string" ? part : part.source);
    if (typeof part !== "string") hunks.push({ lastLine: line, plainBefore: plainCount });
    else {
      plain.push(splitLines(part));
      plainCount += plain[plain.length - 1].length;
    }
  }

  const lines = splitLines(textIn(result).replace(/^\uFEFF/, ""));
  const added = new Map<number, string>();
  let plainBefore = 0;
  for (const [index, origin] of origins(plain.flat(), lines).entries()) {
    if (origin >= 0) plainBefore = origin + 1;
    else added.set(plainBefore, (added.get(plainBefore) ?? "") + lines[index]);
  }
  return (conflict) => added.get(hunks.find(({ lastLine }) => lastLine >= (conflict.line ?? 0))?.plainBefore ?? -1);
}
