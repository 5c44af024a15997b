import { join } from "node:path";
import { byKey, entryAt, json, mergeKeyedVersions, type Node, ParseError, textOf, toValue } from "../merge/data.js";
import { textIn } from "../merge/encoding.js";
import { unwrapVersions } from "../merge/envelope.js";
import { hasCode, SteadystateError } from "../merge/errors.js";
import { mergeFile } from "../merge/file.js";
import type { Policy } from "../merge/policy.js";
import type { Choice } from "../merge/result.js";
import { type CompanionOrigin, companionName, deleteCompanion, writeCompanion } from "../store/companion.js";
import { readIfPresent, writeAtomically } from "../store/files.js";
import { mergeWithChoices } from "./keyed.js";
import { type ConflictedFile, type Subject, settledByHand } from "./model.js";

/**
 * A JSON file that holds local's values, with a companion that says which conflicts are open. The effect of the
 * choices is merged into the file as it is now, so that edits made by hand since stay.
 */
export function withCompanion(subject: Subject & { work: Uint8Array }, origin: CompanionOrigin): ConflictedFile {
  const { repo, path, input, work } = subject;
  const policy: Policy = {
    engine: "keyed",
    path,
    format: "json",
    arrays: origin.arrays,
    resolution: origin.resolution,
  };
  const earlier = new Map<string, Choice>(origin.keptBoth?.map((each) => [each, "both"]));
  const left = mergeWithChoices(input, policy, earlier);
  let listed: Map<string, Choice | undefined>;
  let edited: Set<string>;
  try {
    listed = readCompanion(join(repo.root, companionName(path)), companionName(path));
    const [before, now] = [left.content, work].map((content) => textIn(content));
    edited = new Set(
      mergeKeyedVersions({ base: before, local: now, remote: before }, policy).autoMerged.map((change) => change.path),
    );
  } catch (error) {
    if (!hasCode(error, "E_INPUT", "E414", "E_LIMIT")) throw error;
    return settledByHand(path, error.message.replace("the local version", "the file"));
  }
  // A plain value that was changed by hand is settled. Of an array or object, only a part may have been changed.
  const conflicts = left.conflicts.filter(
    (conflict) => listed.has(conflict.path) && !(edited.has(conflict.path) && typeof conflict.local !== "object"),
  );
  const known = new Set(left.conflicts.map((conflict) => conflict.path));

  return {
    path,
    conflicts,
    syntax: "json",
    filled: new Map([...listed].flatMap(([key, choice]) => (choice ? [[key, choice] as const] : []))),
    settle(choices) {
      const chosen = mergeWithChoices(input, policy, new Map([...earlier, ...choices]));
      const open = chosen.conflicts.filter(
        (conflict) => !known.has(conflict.path) || conflicts.some((each) => each.path === conflict.path),
      );
      const result = mergeFile(
        { base: left.content, local: work, remote: chosen.content },
        { ...policy, arrays: "items", resolution: "local" },
      );
      if (result.hasConflicts)
        throw new SteadystateError(
          "E_INPUT",
          `${path}: the choices cannot be combined with the edits made by hand`,
          `Finish the file by hand and delete ${companionName(path)}.`,
        );
      const keptBoth = chosen.settled.filter((each) => each.resolution === "both").map((each) => each.path);
      const write = (): void => {
        writeAtomically(join(repo.root, path), result.content);
        if (open.length === 0) deleteCompanion(repo, path);
        else writeCompanion(repo, { file: path, origin: { ...origin, keptBoth } }, open);
      };
      return { open, keptByHand: result.settled.map((each) => each.path), write };
    },
  };
}

/** The paths that a companion lists, each with the resolution that was filled in, if any. Typed values stay exact. */
function readCompanion(file: string, name: string): Map<string, Choice | undefined> {
  const fail = (cause: string): never => {
    throw new SteadystateError("E_INPUT", `${name} ${cause}`);
  };
  const text = textIn(readIfPresent(file) ?? new Uint8Array());
  const member = (node: Node | undefined, key: string): Node | undefined => byKey(node).get(key)?.value;
  let list: Node | undefined;
  try {
    list = member(
      entryAt(json.read(unwrapVersions({ base: text, local: text, remote: text }).texts.local), 0)?.value,
      "conflicts",
    );
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    fail(`is not valid JSON: ${error.message}`);
  }
  if (list?.kind !== "array") return fail('has no "conflicts" list');

  return new Map(
    list.entries.all().map(({ value }): [string, Choice | undefined] => {
      const [path, resolution] = [member(value, "path"), member(value, "resolution")];
      if (!path) return fail('has a conflict without a "path"');
      const key = String(toValue(path));
      const [word, typed] = [resolution && toValue(resolution), member(resolution, "value")];
      if (typed) return [key, { text: textOf(typed) }];
      if (word === "local" || word === "remote" || word === "base" || word === "both") return [key, word];
      return word == null
        ? [key, undefined]
        : fail(`has an unknown resolution for ${key}: use "local", "remote", "base", "both" or {"value": ...}`);
    }),
  );
}
