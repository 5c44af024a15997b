import { decode } from "../merge/encoding.js";
import { SteadystateError } from "../merge/errors.js";
import { type FileInput, type FileResult, mergeFile } from "../merge/file.js";
import { readManualValue } from "../merge/keyed/manual.js";
import { formatFor } from "../merge/keyed/read.js";
import type { Policy } from "../merge/policy.js";
import type { Choices } from "./model.js";

export function syntaxOf(input: FileInput, policy: Policy): "json" | "yaml" {
  return formatFor(policy, decode(input.local)?.text ?? "").name;
}

/** Merges again with the choices made. Throws if they do not give a valid file. */
export function mergeWithChoices(input: FileInput, policy: Policy, choices: Choices): FileResult {
  const format = formatFor(policy, decode(input.local)?.text ?? "");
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
