import { isDeepStrictEqual as same } from "node:util";
import { writeBlob } from "../git/objects.js";
import type { WorkFile } from "../git/work-files.js";
import type { Conflict } from "../merge/model/result.js";
import { SIDES } from "../merge/model/sides.js";
import { deleteCompanion } from "../store/companion-file.js";
import type { ConflictedFile, Conflicts, Subject } from "./model.js";
import { reopen, save } from "./write.js";

/**
 * Lets a text file be edited during the questions. An edit is judged as if it had been made in the work tree, by
 * `conflictsIn`, but reaches it only with the other answers.
 */
export function editable(
  file: ConflictedFile,
  subject: Omit<Subject, "input"> & { work: WorkFile },
  conflictsIn: (work: WorkFile) => Conflicts,
): ConflictedFile {
  if (!file.syntax) return file;
  const { path, ours, stages, signature } = file;
  const { repo, work } = subject;

  const edited = (content: Uint8Array): ConflictedFile => {
    const found = conflictsIn({ mode: work.mode, id: writeBlob(repo, content), content });
    const remains = (conflict: Conflict): boolean =>
      found.conflicts.some(
        (each) => each.path === conflict.path || SIDES.every((side) => same(each[side], conflict[side])),
      );
    const byHand = [...(file.byHand ?? []), ...file.conflicts.filter((conflict) => !remains(conflict))];
    const settle: Conflicts["settle"] = (choices) => {
      const settlement = found.settle(choices);
      const write = (): void => {
        reopen(subject);
        save(subject, content, false);
        // From here on the file's markers show what is open.
        if (file.marked) deleteCompanion(repo, path);
        settlement.write();
      };
      return { ...settlement, write };
    };
    return { path, ours, stages, signature, ...found, byHand, settle, edited, isEdited: true };
  };
  return { ...file, edited };
}
