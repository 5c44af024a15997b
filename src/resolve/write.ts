import { rmSync } from "node:fs";
import { join } from "node:path";
import { writeBlob } from "../git/objects.js";
import { isUtf8, nulList } from "../git/run.js";
import { indexLines, type StageEntry, setEntries } from "../git/stages.js";
import { inWorkTreeForm, type WorkFile } from "../git/work-files.js";
import { sameBytes } from "../merge/encoding/encoding.js";
import { otherSide } from "../merge/model/sides.js";
import { SUBMODULE_MODE } from "../merge/tree/snapshot.js";
import { statOf, writeAtomically } from "../store/files.js";
import type { Subject } from "./model.js";

type Target = Omit<Subject, "input">;

/** Without an entry, stages the path's deletion. */
export function stage(subject: Target, entry: StageEntry | undefined): void {
  const { repo, path } = subject;
  if (entry) setEntries(repo, [`${entry.mode} ${entry.id} 0\t${path}`]);
  else repo.bytes(["update-index", "--force-remove", "-z", "--stdin"], nulList([path]));
}

/** Gives a plain file new content, which git converts. It may hold edits made by hand, so it is replaced in one step. */
export function save(subject: Target & { work: WorkFile }, content: Uint8Array, isFinished: boolean): void {
  const { repo, path, work } = subject;
  const entry = { mode: work.mode, id: writeBlob(repo, content) };
  const isNew = !sameBytes(content, work.content);
  // A name that is not UTF-8 cannot be an argument, and only git's own checkout takes it.
  if (isNew && !isUtf8(path)) checkOut(subject, entry, isFinished);
  else {
    if (isNew) writeAtomically(join(repo.root, path), inWorkTreeForm(repo, path, entry.id));
    if (isFinished) stage(subject, entry);
  }
}

/** Has git write a version, of any kind, or with undefined removes the file. If that fails, the conflict stays. */
export function checkOut(subject: Target, entry: StageEntry | undefined, isFinished = true): void {
  const { repo, path } = subject;
  const target = repo.onDisk(path);
  let isDone = false;
  stage(subject, entry);
  try {
    if (!entry && (subject.work || statOf(target)?.isSymbolicLink())) rmSync(target);
    if (entry && entry.mode !== SUBMODULE_MODE)
      repo.bytes(["checkout-index", "--force", "--index", "-z", "--stdin"], nulList([path]));
    isDone = isFinished;
  } finally {
    if (!isDone) reopen(subject);
  }
}

/** Makes the path unmerged in the index, as it was when the merge stopped. */
export function reopen({ repo, path, stages, ours }: Target): void {
  setEntries(repo, indexLines(path, { base: stages.base, ours: stages[ours], theirs: stages[otherSide(ours)] }));
}
