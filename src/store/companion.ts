import { blobsNamed } from "../git/objects.js";
import type { Locations } from "../git/repository.js";
import { type Git, nulList } from "../git/run.js";
import { isInIndex, readEntries, readStages, type Stages } from "../git/stages.js";
import { readBase } from "../git/virtual-base.js";
import { hasMarkerLine, readWorkFiles, type Unconvertible, type WorkFile } from "../git/work-files.js";
import { sameBytes } from "../merge/encoding/encoding.js";
import { hasCode } from "../merge/model/errors.js";
import type { Conflict } from "../merge/model/result.js";
import { FILE_MODE } from "../merge/tree/snapshot.js";
import { describeConflict } from "../report/describe.js";
import { printable } from "../report/escape.js";
import {
  companionName,
  deleteCompanion,
  type Entry,
  hasCompanion,
  type Registered,
  readCompanion,
  register,
  registeredCompanions,
} from "./companion-file.js";
import { CompanionMerge } from "./companion-merge.js";
import { readState } from "./files.js";

type WorkTree = Locations & Git;
type BlobReader = (name: string) => Uint8Array | undefined;

/** Stands for a file that git cannot convert. As in any file that does not parse, all its entries stay open. */
const NOT_JSON = Buffer.from("?");

/** What has become of a conflict that has a companion. */
export interface Companion extends Registered {
  /**
   * `open`: the file in the work tree has entries that nobody settled. `unstaged`: it has none, but the index has.
   * `stashed`: the file with its open entries is in a stash, and may come back. `settled`: someone dealt with all.
   * `undone`: the merge was aborted, or its result is gone in another way.
   */
  state: "open" | "unstaged" | "stashed" | "settled" | "undone";
  stages: Stages;
  entries: Entry[];
  /** The conflicts that are open in the work tree, or else in the index. */
  open: Conflict[];
  /** Undefined if running the merge again does not give the conflicts that the companion lists. */
  merge?: CompanionMerge;
  /** Why the companion cannot be read. */
  problem?: string;
}

/** Judges the companions of this work tree, or only that of `file`. Changes nothing. */
export function inspectCompanions(repo: WorkTree, file?: string): Companion[] {
  const registered = registeredCompanions(repo).filter((each) => file === undefined || each.file === file);
  if (registered.length === 0) return [];
  // `git commit -a` and `git commit <path>` show hooks another index; what was in conflict is known to the real one.
  const real = repo.with({ GIT_INDEX_FILE: undefined });
  const recorded = [readStages(real, "unmerged"), readStages(real, "resolve-undo")];
  const subjects = registered.map((each) => {
    const { blobs, base } = each.origin;
    const inIndex = recorded.map((stages) => stages.get(each.file)).find(Boolean);
    const isRecorded = inIndex?.ours?.id === blobs[0] && inIndex.theirs?.id === blobs[1];
    const [ours, theirs] = blobs.map((id) => ({ mode: FILE_MODE, id }));
    const stages = isRecorded ? inIndex : { ours, theirs, base: base ? { mode: ours.mode, id: base } : undefined };
    return { ...each, stages, isRecorded };
  });
  const work = readWorkFiles(repo, new Map(subjects.map(({ file, stages }) => [file, stages])));
  const blob = blobReader(
    repo,
    subjects.flatMap(({ file, stages }) => [
      `:0:${file}`,
      ...Object.values(stages).flatMap((stage) => stage?.id ?? []),
    ]),
  );
  return subjects.map((each) => inspect(repo, each, work.get(each.file), blob));
}

function inspect(
  repo: WorkTree,
  { isRecorded, ...subject }: Registered & { stages: Stages; isRecorded: boolean },
  work: WorkFile | Unconvertible | undefined,
  blob: BlobReader,
): Companion {
  const { file, origin, stages } = subject;
  const exists = hasCompanion(repo, file);
  const { entries, problem } = exists ? readEntriesOrProblem(repo, file) : { entries: [], problem: undefined };
  const again = isRecorded || origin.base !== undefined ? mergeAgain(repo, subject, blob) : undefined;
  const found = new Map(
    again?.left.display === "companion" ? again.left.conflicts.map((each) => [each.path, each]) : [],
  );
  const merge = entries.every(({ conflict }) => found.has(conflict.path)) ? again : undefined;
  const isListed = exists && !problem;
  const listed = isListed ? entries.map(({ conflict }) => found.get(conflict.path) ?? conflict) : [...found.values()];
  const result = (state: Companion["state"], open: Conflict[] = []): Companion => ({
    ...subject,
    state,
    entries,
    open,
    merge,
    problem,
  });

  const openIn = (content: Uint8Array | undefined): Conflict[] =>
    content ? (merge?.openIn(content, listed) ?? listed) : [];
  const isCarried = (content: Uint8Array | undefined, commit: string): boolean => {
    const committed = blob(`${commit}:${file}`);
    return !!content && (merge?.isCarriedBy(content, committed) ?? !(committed && sameBytes(content, committed)));
  };
  // The index forgets a conflict at the next pull or switch, while the file goes along with its uncommitted changes.
  const isCurrent = (content: Uint8Array | undefined): boolean => isRecorded || isCarried(content, "HEAD");

  const inWorkTree = work && ("content" in work ? work.content : NOT_JSON);
  const inIndex = blob(`:0:${file}`);
  // Git has made the same merge again without our driver, and its markers show the conflict.
  if (isRecorded && !inIndex && inWorkTree && hasMarkerLine(inWorkTree)) return result("settled");
  if (exists && isCurrent(inWorkTree) && (problem || openIn(inWorkTree).length > 0))
    return result("open", openIn(inWorkTree));
  if (exists && isCurrent(inIndex) && openIn(inIndex).length > 0) return result("unstaged", openIn(inIndex));
  const isStashed = stashes(repo).some((stash) => {
    const content = blob(`${stash}:${file}`);
    // Applying the stash that gave the conflict gives it again.
    const isCause = repo.objectId(`${stash}^:${file}`) === stages.base?.id;
    const isAtHand = exists || blob(`${stash}^3:${companionName(file)}`);
    return !isCause && isAtHand && isCarried(content, `${stash}^`) && openIn(content).length > 0;
  });
  if (isStashed) return result("stashed");
  if (!exists) return result("settled");
  if (isRecorded && !inIndex && isInIndex(repo, file)) return result("unstaged");
  const isSettled = inWorkTree && (isCurrent(inWorkTree) || openIn(inWorkTree).length === 0);
  return isSettled ? result("settled") : result("undone", listed);
}

function readEntriesOrProblem(repo: Locations, file: string): Pick<Companion, "entries" | "problem"> {
  try {
    return { entries: readCompanion(repo, file) };
  } catch (error) {
    if (!hasCode(error, "E_INPUT", "E_LIMIT")) throw error;
    return { entries: [], problem: error.message };
  }
}

/** Reads the blobs that are `expected` in one run of git, and any other when it is asked for. */
function blobReader(git: Git, expected: readonly string[]): BlobReader {
  const read = blobsNamed(git, expected);
  const known = new Map(expected.map((name, index) => [name, read[index]]));
  return (name) => (known.has(name) ? known.get(name) : blobsNamed(git, [name])[0]);
}

/** Undefined once git has thrown a version away. */
function mergeAgain(
  git: Git,
  companion: Registered & { stages: Stages },
  blob: BlobReader,
): CompanionMerge | undefined {
  const { stages } = companion;
  const [base, ours, theirs] = [stages.base, stages.ours, stages.theirs].map((stage) =>
    stage ? blob(stage.id) : new Uint8Array(),
  );
  if (!base || !ours || !theirs) return undefined;
  const [local, remote] = companion.origin.ours === "local" ? [ours, theirs] : [theirs, ours];
  return new CompanionMerge(companion, { ...readBase(git, base), local, remote });
}

/** The user's stashes, and those that a merge or rebase has made for the time that it runs. */
function stashes(repo: WorkTree): string[] {
  const own = repo.optionalLine(["rev-list", "--walk-reflogs", "refs/stash", "--"])?.split("\n") ?? [];
  const ofRebase = ["rebase-merge", "rebase-apply"].map((folder) => readState(repo, `${folder}/autostash`));
  return [...own, repo.commit("MERGE_AUTOSTASH"), ...ofRebase].flatMap((id) => id || []);
}

export interface Tidied {
  /** Those that stop a commit. */
  live: Companion[];
  /** The names of companions that are still in the index. */
  staged: string[];
  /** What the deleted ones listed that nobody settled, for the user to see once more. */
  notes: string[];
}

/** Deletes the companions whose conflict is over, and with `unstage` takes every companion out of the index. */
export function tidyCompanions(repo: WorkTree, unstage: boolean, only?: string): Tidied {
  const tidied: Tidied = { live: [], staged: [], notes: [] };
  const companions = inspectCompanions(repo, only);
  if (companions.length === 0) return tidied;
  const names = companions.map(({ file }) => companionName(file));
  const committed = blobsNamed(
    repo,
    names.map((name) => `HEAD:${name}`),
  );
  const ours = names.filter((_, index) => !committed[index]);
  if (unstage) repo.attempt(["update-index", "--force-remove", "-z", "--stdin"], nulList(ours));
  const [staged, reallyStaged] = [repo, repo.with({ GIT_INDEX_FILE: undefined })].map((git) => readEntries(git, names));
  for (const companion of companions) {
    const { file, state, open } = companion;
    const name = companionName(file);
    // A file that came into the history under that name is not ours.
    if (!ours.includes(name)) {
      register(repo, file, undefined);
      continue;
    }
    const isOver = state === "settled" || state === "undone";
    if (isOver) deleteCompanion(repo, file);
    else if (open.length > 0 || companion.problem) tidied.live.push(companion);
    if (isOver && open.length > 0) {
      const title = `removed ${printable(name)}, as its merge is no longer in the work tree. It listed:`;
      tidied.notes.push(title, ...open.map((conflict) => `  ${describeConflict(file, conflict)}`));
    }
    if (staged.has(name)) tidied.staged.push(name);
    else if (isOver && !reallyStaged.has(name)) register(repo, file, undefined);
  }
  return tidied;
}
