import { textIn } from "../merge/encoding/encoding.js";
import { type FileInput, mergeFile } from "../merge/file.js";
import type { Policy } from "../merge/model/policy.js";
import type { Choice, Conflict } from "../merge/model/result.js";
import { eachVersion } from "../merge/model/sides.js";
import { settleText } from "../merge/text/merge.js";
import { byRule, type Conflicts } from "./model.js";

/**
 * The conflicts of a text file that is as its merge left it. Merging again with the choices keeps what the markers
 * do not show: how a list is numbered, and which words within the lines had merged.
 */
export function conflictsInDocument(
  input: FileInput,
  policy: Policy,
  save: (content: Uint8Array, isFinished: boolean) => void,
): Conflicts | undefined {
  if (mergeFile(input, { ...policy, choose: () => "local" }).hasConflicts) return undefined;
  return {
    conflicts: mergeFile(input, policy).conflicts,
    syntax: "text",
    settle(choices) {
      const {
        content,
        conflicts: open,
        settled,
      } = mergeFile(input, { ...policy, choose: ({ path }) => choices.get(path) });
      const text = textIn(content).replaceAll("\r\n", "\n");
      return {
        open,
        content,
        dropped: byRule(settled),
        valueFor: (conflict) => textFor(conflict, choices.get(conflict.path) ?? "local", text),
        write: () => save(content, open.length === 0),
      };
    },
  };
}

/** The text that a choice put into `result`; empty if it is not there in one piece. */
function textFor(conflict: Conflict, choice: Choice, result: string): string | undefined {
  const versions = eachVersion((version) => String(conflict[version] ?? ""));
  const texts = (conflict.reason ? ["lines" as const] : (["words", "lines"] as const)).map((depth) =>
    settleText(versions, choice, depth).trim(),
  );
  const found = texts.find((text) => result.includes(text));
  return found === "" ? undefined : (found ?? "");
}
