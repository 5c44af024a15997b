import * as git from "isomorphic-git";
import { GitIndexManager } from "isomorphic-git/managers";
import { FileSystem } from "isomorphic-git/models";
import { foldersOf } from "../merge/basics/paths.js";
import { messageOf, SteadystateError } from "../merge/model/errors.js";
import { contentOf, type TreeEdit } from "../merge/tree/snapshot.js";
import type { Disk } from "./disk.js";
import { type RepositoryHandle, requireUtf8Names } from "./store.js";

type Acquire = Parameters<typeof GitIndexManager.acquire>;

export interface IndexEntry {
  oid: string;
  mode: number;
  flags: { skipWorktree?: boolean };
}

const NO_STATS = { ctimeMs: 0, mtimeMs: 0, dev: 0, ino: 0, uid: 0, gid: 0, size: 0 };

/** Git's index, with a change that can be taken back. */
export class IndexFile {
  private readonly fs: FileSystem;
  private readonly gitdir: string;
  private readonly path: string;
  /** Null if there was no index. */
  private replaced: Uint8Array | null | undefined;

  constructor({ fs, gitdir }: RepositoryHandle) {
    this.fs = new FileSystem(fs);
    this.gitdir = gitdir;
    this.path = `${gitdir}/index`;
  }

  /** Throws `E_INPUT` for an index that could not be written back whole. */
  async entries(): Promise<Map<string, IndexEntry>> {
    if (await this.fs.exists(`${this.path}.lock`))
      throw new SteadystateError("E_INPUT", `'${this.path}.lock' exists`, "Merge again when git has finished.");
    const index = await this.open((each) => each).catch((error) => {
      const cause = error.data?.message ?? messageOf(error);
      throw new SteadystateError("E_INPUT", `isomorphic-git cannot read the index: ${cause}`, "Merge with git.");
    });
    if (index.unmergedPaths.length > 0) {
      const message = `there are open conflicts in ${index.unmergedPaths.join(", ")}`;
      throw new SteadystateError("E_INPUT", message, "Settle them first.");
    }
    const entries: Map<string, IndexEntry> = index.entriesMap;
    await requireUtf8Names([...entries.keys()], async () => (await this.bytes()) ?? new Uint8Array());
    return entries;
  }

  /** Writes the index once, however many edits there are. */
  async stage(edits: readonly TreeEdit[], workTree: Disk): Promise<void> {
    this.replaced = await this.bytes();
    await this.open(async (index) => {
      for (const { path, file } of edits) if (!file) index.delete({ filepath: path });
      for (const { path, file } of edits) {
        if (!file) continue;
        const oid = file.id ?? (await git.hashBlob({ object: contentOf(file) })).oid;
        const stats = { ...NO_STATS, ...(await workTree.stats(path)), mode: Number.parseInt(file.mode, 8) };
        index.insert({ filepath: path, oid, stats });
      }
    });
  }

  async undo(): Promise<void> {
    if (this.replaced) await this.fs.write(this.path, this.replaced);
    else if (this.replaced === null) await this.fs.rm(this.path);
  }

  private bytes(): Promise<Uint8Array | null> {
    return this.fs.read(this.path) as Promise<Uint8Array | null>;
  }

  private open<T>(use: (index: Parameters<Acquire[1]>[0]) => T): Promise<Awaited<T>> {
    // The declared type is that of a bare client, but the manager calls the wrapper's methods.
    return GitIndexManager.acquire({ fs: this.fs as unknown as Acquire[0]["fs"], gitdir: this.gitdir, cache: {} }, use);
  }
}

/** Staged changes to the edited paths, and staged files where the edits need a folder or the other way round. */
export function stagedInTheWay(staged: Map<string, IndexEntry>, edits: readonly TreeEdit[]): string[] {
  const edited = new Set(edits.map(({ path }) => path));
  const files = new Set(edits.flatMap(({ path, file }) => (file ? [path] : [])));
  const folders = new Set([...files].flatMap(foldersOf));
  const isChanged = ({ path, old }: TreeEdit): boolean =>
    staged.get(path)?.oid !== old?.id || staged.get(path)?.mode.toString(8) !== old?.mode;
  const clashes = (path: string): boolean => folders.has(path) || foldersOf(path).some((folder) => files.has(folder));
  return [
    ...edits.filter(isChanged).map(({ path }) => path),
    ...[...staged.keys()].filter((path) => !edited.has(path) && clashes(path)),
  ];
}
