import { markerStyle } from "../git/attributes.js";
import type { Format } from "../merge/data.js";
import { formatFor, readManualValue } from "../merge/data.js";
import { textIn } from "../merge/encoding.js";
import { SteadystateError } from "../merge/errors.js";
import { type FileInput, type FileResult, mergeFile } from "../merge/file.js";
import type { Policy } from "../merge/policy.js";
import type { Choices, ConflictedFile, Subject } from "./model.js";

function formatOf(input: FileInput, policy: Policy): Format {
  return formatFor(policy, textIn(input.local));
}

/** Merges again with the choices made. Throws if they do not give a valid file. */
export function mergeWithChoices(input: FileInput, policy: Policy, choices: Choices): FileResult {
  const format = formatOf(input, policy);
  for (const choice of choices.values()) if (typeof choice === "object") readManualValue(format, choice.text);
  const result = mergeFile(input, { ...policy, choose: (conflict) => choices.get(conflict.path) });
  if (result.notices.length > 0) {
    throw new SteadystateError(
      "E_INPUT",
      `${policy.path}: these choices do not give a valid file`,
      "Choose one side for all of them, or edit the file by hand.",
    );
  }
  return result;
}

/** The conflicts of a keyed file that has markers, found by merging it again. Undefined if it cannot be merged by key. */
export function conflictsByKey(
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
    syntax: formatOf(input, policy).name,
    settle(choices) {
      const result = mergeWithChoices(input, policy, choices);
      return { open: result.conflicts, keptByHand: [], write: save(result.content) };
    },
  };
}
