import { formatFor } from "../merge/data/data.js";
import { dataOf, valueAt } from "../merge/data/values-by-path.js";
import { textIn } from "../merge/encoding/encoding.js";
import { type FileInput, type FileResult, mergeFile } from "../merge/file.js";
import { SteadystateError } from "../merge/model/errors.js";
import type { Policy } from "../merge/model/policy.js";
import { byRule, type Choices, type Conflicts, type Settlement } from "./model.js";

/** Merges again with the choices made. Throws if they do not give a valid file. */
export function mergeWithChoices(input: FileInput, policy: Policy, choices: Choices): FileResult {
  const format = formatFor(policy, textIn(input.local));
  for (const choice of choices.values()) if (typeof choice === "object") format.readValue(choice.text);
  const result = mergeFile(input, { ...policy, choose: (conflict) => choices.get(conflict.path) });
  if (result.notices.length > 0) {
    throw new SteadystateError(
      "E_INPUT",
      `${policy.path ?? "the JSON file"}: these choices do not give a valid file`,
      "Choose one side for all of them, or edit the file by hand.",
    );
  }
  return result;
}

/** Looks values up in a result. Within an array it gives the side that was taken, or else the whole array. */
export function valuesIn(content: () => Uint8Array, policy: Policy, choices: Choices): Settlement["valueFor"] {
  let data: ReturnType<typeof dataOf>;
  return (conflict) => {
    data ??= dataOf(content(), policy);
    const { value, isExact } = valueAt(data?.value, conflict.path);
    const choice = choices.get(conflict.path);
    const isVersion = typeof choice === "string" && choice !== "both";
    return !isExact && isVersion && !Array.isArray(conflict[choice]) ? conflict[choice] : value;
  };
}

/** The conflicts of a keyed file that has markers, found by merging it again. Undefined if it cannot be merged by key. */
export function conflictsByKey(
  input: FileInput,
  policy: Policy,
  save: (content: Uint8Array, isFinished: boolean) => void,
): Conflicts | undefined {
  const { conflicts, notices } = mergeFile(input, policy);
  if (notices.length > 0) return undefined;
  return {
    conflicts,
    syntax: formatFor(policy, textIn(input.local)).name,
    settle(choices) {
      const { content, conflicts: open, settled } = mergeWithChoices(input, policy, choices);
      const withoutMarkers = (): Uint8Array =>
        open.length === 0
          ? content
          : mergeFile(input, { ...policy, choose: ({ path }) => choices.get(path) ?? "local" }).content;
      return {
        open,
        content,
        dropped: byRule(settled),
        valueFor: valuesIn(withoutMarkers, policy, choices),
        write: () => save(content, open.length === 0),
      };
    },
  };
}
