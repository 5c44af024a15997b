import type { WorkFile } from "../git/work-files.js";
import { SteadystateError } from "../merge/errors.js";
import { mergeFile } from "../merge/file.js";
import type { Conflict } from "../merge/result.js";
import { isWithin, syntaxErrorIn } from "../merge/values-by-path.js";
import type { Companion } from "../store/companion.js";
import { companionName, deleteCompanion, writeCompanion } from "../store/companion-file.js";
import { mergeWithChoices, valuesIn } from "./keyed.js";
import { type Conflicts, type Subject, unfinishable } from "./model.js";
import { save } from "./write.js";

/**
 * A JSON file that holds local's values, with a companion that says which conflicts are open. The effect of the
 * choices is merged into the file as it is now, so that edits made by hand since stay.
 */
export function withCompanion(subject: Omit<Subject, "input"> & { work: WorkFile }, companion: Companion): Conflicts {
  const { repo, path, work } = subject;
  const { merge, entries, origin } = companion;
  const conflicts = companion.state === "open" ? companion.open : [];
  const byHandHint = `Finish the file by hand and delete ${companionName(path)}.`;
  if (companion.problem) return unfinishable(companion.problem);
  if (!merge) return unfinishable(`its merge cannot be run again. ${byHandHint}`, conflicts);
  const { input, policy, earlier, left } = merge;
  const broken = syntaxErrorIn(work.content, policy);
  if (broken) return unfinishable(broken);
  const isOpen = (conflict: Conflict): boolean => conflicts.some((each) => each.path === conflict.path);
  const known = new Set(left.conflicts.map((conflict) => conflict.path));

  return {
    conflicts,
    byHand: entries.map(({ conflict }) => conflict).filter((conflict) => !isOpen(conflict)),
    syntax: "json",
    filled: new Map(entries.flatMap(({ conflict, choice }) => (choice ? [[conflict.path, choice] as const] : []))),
    settle(choices) {
      const chosen = mergeWithChoices(input, policy, new Map([...earlier, ...choices]));
      const open = chosen.conflicts.filter((conflict) => !known.has(conflict.path) || isOpen(conflict));
      // No rule that goes by the file's name has a say between a choice and an edit made by hand.
      const result = mergeFile(
        { base: left.content, local: work.content, remote: chosen.content },
        { engine: "keyed", format: "json", arrays: "items", resolution: "local" },
      );
      if (result.hasConflicts) {
        const message = `${path}: the choices cannot be combined with the edits made by hand`;
        throw new SteadystateError("E_INPUT", message, byHandHint);
      }
      const keptByHand = [...choices.keys()].filter((key) =>
        result.settled.some((each) => isWithin(each.path, key) || isWithin(key, each.path)),
      );
      const applied = new Map([...choices].filter(([key]) => !keptByHand.includes(key)));
      const keptBoth = chosen.settled.filter((each) => each.resolution === "both").map((each) => each.path);
      const write = (): void => {
        save(subject, result.content, open.length === 0);
        if (open.length === 0) deleteCompanion(repo, path);
        else writeCompanion(repo, { file: path, origin: { ...origin, keptBoth } }, open);
      };
      return { open, keptByHand, valueFor: valuesIn(() => result.content, policy, applied), write };
    },
  };
}
