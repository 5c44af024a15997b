import * as git from "isomorphic-git";
import { policiesFrom, reportOf, type TreeConflict, type TreeOptions, type TreeReport } from "../library/trees.js";
import { SteadystateError } from "../merge/model/errors.js";
import { attributesIn, ruleFilesOf } from "../merge/tree/attributes.js";
import { mergeCommits } from "../merge/tree/history.js";
import { editsOf, type PolicyFor } from "../merge/tree/merge.js";
import { checkIncomingPaths } from "../merge/tree/safety.js";
import { editsBetween } from "../merge/tree/snapshot.js";
import { branchToMove } from "./branch.js";
import { Checkout } from "./checkout.js";
import { Disk } from "./disk.js";
import { IsomorphicStore } from "./store.js";

interface Person {
  name?: string;
  email?: string;
  timestamp?: number;
  timezoneOffset?: number;
}

export interface MergeBranchesOptions extends TreeOptions {
  fs: git.FsClient;
  /** The work tree. Leave it out for a bare repository. */
  dir?: string;
  /** Default: `.git` in `dir`. */
  gitdir?: string;
  /** The branch that is merged into. Default: the current one. */
  ours?: string;
  theirs: string;
  /** Default: `user.name` and `user.email` from the repository's config. */
  author?: Person;
  committer?: Person;
  message?: string;
  allowUnrelatedHistories?: boolean;
  cache?: object;
}

export interface MergeBranchesResult extends TreeReport {
  /** The commit that `ours` is at now. */
  oid: string;
  alreadyMerged: boolean;
  fastForward: boolean;
  mergeCommit: boolean;
}

/** The merge stopped. No ref, index entry or file was changed. */
export class MergeConflictError extends SteadystateError {
  override readonly name: string = "MergeConflictError";
  readonly conflicts: TreeConflict[];

  constructor(conflicts: TreeConflict[]) {
    super(
      "E_CONFLICT",
      `conflicts in ${conflicts.map(({ path }) => path).join(", ")}`,
      "Pass a `resolution`, or settle them and merge again.",
    );
    this.conflicts = conflicts;
  }
}

/**
 * Merges `theirs` into `ours` and commits, without a git binary. Unlike isomorphic-git's `merge` it keeps binary files
 * intact and handles several merge bases. Prose merges by word, data files by key, and other text by lines.
 * If `ours` is checked out, the files that the merge changes are updated too. If it throws, no ref, index entry or file
 * has changed.
 *
 * @throws {@link MergeConflictError} with every conflict. `E412` for unrelated histories, and `E_INPUT` if `ours`
 * is no branch, if the merge would overwrite uncommitted changes, or if only git could check it out faithfully.
 */
export async function mergeBranches(options: MergeBranchesOptions): Promise<MergeBranchesResult> {
  const { fs, dir, theirs, author, committer, cache = {} } = options;
  const repo = { fs, gitdir: options.gitdir ?? `${dir}/.git`, cache };
  const store = new IsomorphicStore(repo);
  const name = options.ours ?? "HEAD";
  const { ref, isCurrent } = await branchToMove(repo, name);
  const commitOf = async (each: string): Promise<string> =>
    (await git.readCommit({ ...repo, oid: await git.resolveRef({ ...repo, ref: each }) })).oid;
  const [local, remote] = [await commitOf(ref), await commitOf(theirs)];

  const bases = await store.mergeBases(local, [remote]);
  const nothing = { alreadyMerged: false, fastForward: false, mergeCommit: false };
  if (bases.includes(remote)) return { ...reportOf([]), ...nothing, oid: local, alreadyMerged: true };
  if (bases.length === 0 && !options.allowUnrelatedHistories) {
    throw new SteadystateError(
      "E412",
      `'${name}' and '${theirs}' share no history`,
      "Pass allowUnrelatedHistories to merge them anyway.",
    );
  }
  const rules = new Map<string, string>();
  const personalRules = await new Disk(fs, repo.gitdir).text("info/attributes");
  const policyFor = policiesFrom(options, "lines", (path) =>
    attributesIn(
      path,
      ruleFilesOf(path).map((file) => rules.get(file) ?? ""),
      personalRules,
    ),
  );
  const policies = async (paths: readonly string[]): Promise<PolicyFor> => {
    for (const file of new Set(paths.flatMap(ruleFilesOf))) rules.set(file, await store.textAt(local, file));
    return policyFor;
  };
  const { tree, trees, outcomes } = await mergeCommits(store, { local, remote, bases, policies });
  checkIncomingPaths(editsBetween(trees.local, trees.remote).flatMap(({ path, file }) => (file ? [path] : [])));
  const report = reportOf(outcomes);
  if (report.hasConflicts) throw new MergeConflictError(report.conflicts);

  const fastForward = bases.includes(local);
  const edits = fastForward ? editsBetween(trees.local, trees.remote) : editsOf({ tree, trees });
  const checkout = dir !== undefined && isCurrent && edits.length > 0 ? new Checkout(repo, dir, edits) : undefined;
  await checkout?.prepare(store);
  const oid = fastForward
    ? remote
    : await git.commit({
        ...repo,
        ref,
        tree: (await store.writeTree(local, edits)).oid,
        parent: [local, remote],
        message: options.message ?? `Merge branch '${theirs}' into ${ref.replace("refs/heads/", "")}\n`,
        author,
        committer,
        noUpdateBranch: true,
      });
  const moveBranch = async (): Promise<void> => {
    if ((await commitOf(ref)) !== local || (await branchToMove(repo, ref)).isCurrent !== isCurrent)
      throw new SteadystateError("E_INPUT", `'${name}' moved during the merge`, "Merge again.");
    await git.writeRef({ ...repo, ref, value: oid, force: true });
  };
  await (checkout ? checkout.apply(moveBranch) : moveBranch());
  return { ...report, ...nothing, oid, fastForward, mergeCommit: !fastForward };
}
