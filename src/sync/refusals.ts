import { attributesOf } from "../git/attributes.js";
import { listIndex, type WorkChange } from "../git/changes.js";
import { readBlobs } from "../git/objects.js";
import { type Repository, unfinishedOperation } from "../git/repository.js";
import { diffTrees } from "../git/store.js";
import { markerSize } from "../merge/markers/printer.js";
import { SteadystateError } from "../merge/model/errors.js";
import { isRegular } from "../merge/tree/snapshot.js";
import { prefixed, shellWord } from "../report/escape.js";
import { tidyCompanions } from "../store/companion.js";
import { statOf } from "../store/files.js";
import { isSyncMerge } from "../store/sync-stop.js";
import type { LocalBranch } from "./branch.js";
import type { OwnWork } from "./own-work.js";
import type { SharedBranch } from "./remote.js";

/** Refuses during a git operation. Gives true if that is the merge of a stopped sync, which a sync may finish. */
export function requireNoOperation(repo: Repository): boolean {
  const operation = unfinishedOperation(repo);
  if (!operation || (operation === "merge" && isSyncMerge(repo))) return operation !== undefined;
  throw new SteadystateError(
    "E_INPUT",
    `cannot sync during an unfinished ${operation}`,
    `Run \`steadystate resolve\` and then \`git ${operation} --continue\`, or \`git ${operation} --abort\`.`,
  );
}

export function requireNoConflicts(repo: Repository, changes: readonly WorkChange[]): void {
  const { live, notes } = tidyCompanions(repo, false);
  for (const note of notes) console.error(prefixed(note));
  const file = changes.find(({ work }) => work === "unmerged")?.path ?? live[0]?.file;
  if (file === undefined) return;
  const message = `cannot sync during an unfinished merge: '${file}' is still in conflict`;
  throw new SteadystateError("E_INPUT", message, "Run `steadystate resolve` and then sync again.");
}

export function requireCheckout({ repo, name, head, hasIndex }: LocalBranch): void {
  if (hasIndex || !head || repo.line(["ls-tree", head]) === "") return;
  throw new SteadystateError(
    "E_INPUT",
    "nothing is checked out, so a sync would delete every file for everyone",
    `Run \`git checkout ${shellWord(name)}\` first, or \`git reset\` if your files are here.`,
  );
}

/** Two people who begin the same new branch by syncing have no commit in common, and are joined all the same. */
export function requireCommonHistory(branch: LocalBranch, shared: SharedBranch, bases: readonly string[]): void {
  const { repo } = branch;
  if (bases.length > 0 || !branch.head || (branch.wasBegunBySync() && !repo.commit(shared.seenRef))) return;
  const hint =
    repo.line(["rev-parse", "--is-shallow-repository"]) === "true"
      ? "This clone is shallow. Run `git fetch --unshallow` and sync again."
      : `Check the remote's address. To join them: git merge --allow-unrelated-histories ${shellWord(shared.name)}`;
  throw new SteadystateError("E_INPUT", `'${branch.name}' and ${shared.name} have no commit in common`, hint);
}

/** Refuses to commit conflict markers, or without a yes from `confirm` the deletion of most files. */
export async function requireFitToShare(
  { branch, tip, bases, work }: { branch: LocalBranch; tip: string | undefined; bases: string[]; work: OwnWork },
  shared: SharedBranch,
  confirm?: (warning: string) => Promise<boolean>,
): Promise<void> {
  requireNoMarkers(branch.repo, branch.treeish(bases[0] ?? (tip && shared.lastKnownOf(tip))), work.shared.tree);
  const deletion = massDeletion(branch.repo, work);
  if (!deletion || (await confirm?.(deletion))) return;
  throw new SteadystateError(
    "E_INPUT",
    deletion,
    "To go on, stage them or use `sync --yes`. To undo: git checkout-index -a -q",
  );
}

/** Refuses conflict markers that `tree` has and `known`, which the remote has, lacks. */
function requireNoMarkers(repo: Repository, known: string, tree: string): void {
  const suspects = diffTrees(repo, known, tree, ["--pickaxe-regex", "-S^(<<<+|>>>+) "]);
  const moved = new Set(suspects.map(({ old }) => old?.id));
  const edits = suspects.filter(({ file }) => isRegular(file) && !moved.has(file?.id));
  const attributes = attributesOf(
    repo,
    edits.map(({ path }) => path),
  );
  for (const { path, old, file } of edits) {
    const size = markerSize({ size: Number(attributes(path)["conflict-marker-size"]) || undefined });
    const marker = new RegExp(`^(?:<{${size}}|>{${size}}) `);
    const ids = [file, old].flatMap((each) => (isRegular(each) ? [each?.id as string] : []));
    const [lines, before = []] = readBlobs(repo, ids).map((content) =>
      content.includes(0) ? [] : content.toString("latin1").split("\n"),
    );
    const count = (text: readonly string[]): number => text.filter((line) => marker.test(line)).length;
    if (count(lines) <= count(before)) continue;
    throw new SteadystateError(
      "E_INPUT",
      `'${path}' has a conflict marker on line ${lines.findIndex((line) => marker.test(line)) + 1}`,
      "Settle the conflict and sync again. If the marker is meant as text, give the file the attribute conflict-marker-size=32.",
    );
  }
}

/** Says so if most files are missing, which is more often an accident or an unmounted disk than a wish. */
function massDeletion(repo: Repository, { changes, edits }: OwnWork): string | undefined {
  const moved = new Set(edits.map(({ file }) => file?.id));
  const gone = changes.filter(
    ({ head, index, work }) => (work === "deleted" || (head && !index)) && !moved.has((index ?? head)?.id),
  );
  if (gone.length < 2) return undefined;
  const tracked = listIndex(repo).filter(({ isHidden }) => !isHidden).length;
  const missing = gone.filter(({ index }) => index).length;
  if (missing >= 2 && missing * 2 > tracked)
    return `this sync would delete ${missing} of ${tracked} files for everyone`;
  // To git, adding a file in a clone without a checkout looks as if all the others had been removed.
  const added = changes.filter(({ head, index }) => index && !head).length;
  const isReplaced = added > 0 && added === tracked && gone.every(({ path }) => !statOf(repo.onDisk(path)));
  return isReplaced ? `this sync would delete ${gone.length} files for everyone, and keep none` : undefined;
}
