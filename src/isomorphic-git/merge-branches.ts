import * as git from "isomorphic-git";
import { policiesFrom, reportOf, type TreeConflict, type TreeOptions, type TreeReport } from "../library/trees.js";
import { SteadystateError } from "../merge/errors.js";
import { mergeCommits } from "../merge/tree/history.js";
import { checkIncomingPaths } from "../merge/tree/safety.js";
import { editsBetween, foldersOf } from "../merge/tree/snapshot.js";
import { IsomorphicStore, type RepositoryHandle } from "./store.js";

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
 * intact and handles several merge bases. Prose merges by word, JSON and YAML by key, and other text by lines.
 * If `ours` is checked out, the files that the merge changes are updated too.
 *
 * @throws {@link MergeConflictError} with every conflict. `E412` for unrelated histories, and `E_INPUT` if a file
 * that the merge changes has uncommitted changes.
 */
export async function mergeBranches(options: MergeBranchesOptions): Promise<MergeBranchesResult> {
  const { fs, dir, theirs, author, committer, cache = {} } = options;
  const repo = { fs, gitdir: options.gitdir ?? `${dir}/.git`, cache };
  const store = new IsomorphicStore(repo);
  const current = await git.currentBranch({ ...repo, fullname: true });
  const name = options.ours ?? "HEAD";
  const ref = name === "HEAD" ? (current ?? name) : await git.expandRef({ ...repo, ref: name });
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
  const policyFor = policiesFrom(options, "lines");
  const { tree, trees, outcomes } = await mergeCommits(store, { local, remote, bases, policies: () => policyFor });
  checkIncomingPaths(trees.remote.keys());
  const report = reportOf(outcomes);
  if (report.hasConflicts) throw new MergeConflictError(report.conflicts);

  const edits = editsBetween(trees.local, tree);
  const filepaths = edits.map(({ path }) => path);
  const workTree =
    dir !== undefined && ref === (current ?? "HEAD") && filepaths.length > 0 ? { ...repo, dir, filepaths } : undefined;
  if (workTree) await requireUnchanged(workTree);
  const fastForward = bases.includes(local);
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
  if ((await commitOf(ref)) !== local)
    throw new SteadystateError("E_INPUT", `'${name}' moved during the merge`, "Merge again.");
  if (workTree) await git.checkout({ ...workTree, ref: oid, noUpdateHead: true, force: true });
  await git.writeRef({ ...repo, ref, value: oid, force: true });
  return { ...report, ...nothing, oid, fastForward, mergeCommit: !fastForward };
}

/** Compares content: isomorphic-git's status trusts a file's size and time, and can miss an edit made just now. */
async function requireUnchanged(workTree: RepositoryHandle & { dir: string; filepaths: string[] }): Promise<void> {
  const wanted = new Set(workTree.filepaths);
  const folders = new Set(workTree.filepaths.flatMap(foldersOf));
  const dirty: string[] = [];
  await git.walk({
    ...workTree,
    trees: [git.TREE({ ref: "HEAD" }), git.STAGE(), git.WORKDIR()],
    map: async (path, [head, stage, file]) => {
      const isWanted = wanted.has(path) || foldersOf(path).some((folder) => wanted.has(folder));
      if (path !== "." && !isWanted && !folders.has(path)) return null;
      const blobId = async (entry: git.WalkerEntry | null): Promise<string | undefined> =>
        (await entry?.type()) === "blob" ? entry?.oid() : undefined;
      const content =
        (await file?.type()) === "blob" && (await file?.mode()) !== 0o120000 ? await file?.content() : undefined;
      const onDisk = content ? (await git.hashBlob({ object: content })).oid : await blobId(file);
      const committed = await blobId(head);
      if (committed !== (await blobId(stage)) || (onDisk !== undefined && onDisk !== committed)) dirty.push(path);
      return true;
    },
  });
  if (dirty.length > 0) {
    throw new SteadystateError(
      "E_INPUT",
      `the merge would overwrite uncommitted changes in ${dirty.join(", ")}`,
      "Commit them first.",
    );
  }
}
