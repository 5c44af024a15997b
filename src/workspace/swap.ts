import { createHash } from "node:crypto";
import {
  constants,
  copyFileSync,
  linkSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  rmdirSync,
  rmSync,
  type Stats,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join, posix } from "node:path";
import { encodePaths } from "../git/run.js";
import { foldersOf } from "../merge/basics/paths.js";
import { errorCode, parseObject, readText, renameWhenFree, statOf } from "../store/files.js";

/** Some file systems keep times in steps of two seconds, so a second save within that may not show in them. */
const COARSEST_TIME_MS = 2500;
const RECORD = "aside.json";
/** For a file on another file system than the git folder. A sync never shares a name that ends so. */
const SUFFIX = ".steadystate~";

/** A file as it was seen. */
export interface Seen {
  path: string;
  signature: string;
  /** Only of a file that had just been written. */
  digest?: string;
}

export function see(root: string, path: string): Seen {
  const file = encodePaths(join(root, path));
  const stats = statOf(file);
  const isFresh = stats?.isFile() && Math.abs(Date.now() - stats.mtimeMs) < COARSEST_TIME_MS;
  return { path, signature: stampOf(stats), digest: isFresh ? digestOf(file) : undefined };
}

export function isAsSeen(file: Buffer, { signature, digest }: Seen): boolean {
  return stampOf(statOf(file)) === signature && (!digest || digest === digestOf(file));
}

/** Unlike `signatureOf` it leaves out the inode, which on some file systems changes with the name. */
function stampOf(stats: Stats | undefined): string {
  return stats ? `${stats.mode} ${stats.size} ${stats.mtimeMs}` : "";
}

function digestOf(file: Buffer): string | undefined {
  try {
    return createHash("sha1").update(readFileSync(file)).digest("hex");
  } catch {
    // It is gone, locked or past 2 GB, and its size and time must do.
    return undefined;
  }
}

/**
 * Replaces files of a work tree without ever removing one by its name, since an editor may have just put a save there.
 * A file is renamed aside and only then compared, and the new one is linked in, which fails if the name is taken.
 */
export class Swap {
  private readonly root: string;
  private readonly folder: string;
  private readonly files: readonly Seen[];
  /** The signatures of the files that were put in. */
  private readonly added = new Map<string, string>();

  private constructor(root: string, folder: string, files: readonly Seen[]) {
    this.root = root;
    this.folder = folder;
    this.files = files;
  }

  /** Records what `files` are, so that a save can be told from them even after a kill. */
  static begin(root: string, folder: string, files: readonly Seen[]): Swap {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, RECORD), JSON.stringify({ files }));
    return new Swap(root, folder, files);
  }

  /** Ends a swap that was killed. */
  static recover(root: string, folder: string): void {
    const files = parseObject(readText(join(folder, RECORD)))?.files;
    if (Array.isArray(files)) new Swap(root, folder, files).end();
  }

  /** Frees the name of `files[index]`. Gives false, with the file back in its place, if it has been saved. */
  remove(index: number): boolean {
    const seen = this.files[index];
    const aside = this.setAside(seen.path, String(index));
    if (!aside) return seen.signature === "";
    if (isAsSeen(aside, seen)) return true;
    this.restore(aside, seen.path);
    return false;
  }

  /** Takes `remove` back, for a file whose successor could not be written. */
  putBack(index: number): void {
    const { path } = this.files[index];
    const aside = this.asideOf(index);
    if (aside && !statOf(this.at(path))) renameWhenFree(aside, this.at(path));
  }

  /** Gives false if the name is taken. Nothing is written through a symlink. */
  add(path: string, source: Buffer): boolean {
    const stats = statOf(source);
    try {
      for (const folder of stats?.isDirectory() ? [...foldersOf(path), path] : foldersOf(path))
        if (!statOf(this.at(folder))?.isDirectory()) mkdirSync(this.at(folder));
      if (stats?.isSymbolicLink()) symlinkSync(readlinkSync(source, "buffer"), this.at(path));
      else if (!stats?.isDirectory()) linkOrCopy(source, this.at(path));
      this.added.set(path, stampOf(statOf(this.at(path))));
      return true;
    } catch (error) {
      if (errorCode(error) === "EEXIST") return false;
      throw error;
    }
  }

  /** Removes `path`, if it is an empty folder, and the folders that are then empty. As in git, the current one stays. */
  prune(path: string): void {
    for (const folder of [...foldersOf(path), path].reverse()) {
      if (!statOf(this.at(folder))) continue;
      if (join(this.root, folder) === process.cwd() || !succeeds(() => rmdirSync(this.at(folder)))) return;
    }
  }

  /**
   * Drops the old files, but for those that were written to since they were set aside, by a program that had them open.
   * Such a file takes its name back from the new one. Gives their paths.
   */
  end(): string[] {
    const saved = this.files.flatMap((seen, index) => {
      const aside = this.asideOf(index);
      if (!aside) return [];
      if (isAsSeen(aside, seen)) {
        rmSync(aside);
        return [];
      }
      const ours = this.added.get(seen.path);
      const taken = ours && this.setAside(seen.path, "new");
      if (taken && stampOf(statOf(taken)) === ours) rmSync(taken);
      else if (taken) this.restore(taken, seen.path);
      this.restore(aside, seen.path);
      return [seen.path];
    });
    rmSync(join(this.folder, RECORD));
    return saved;
  }

  /** Gives where the file is now; nothing if there was none. */
  private setAside(path: string, name: string): Buffer | undefined {
    const move = (aside: Buffer): Buffer => {
      renameWhenFree(this.at(path), aside);
      return aside;
    };
    try {
      return move(this.asideAt(name));
    } catch (error) {
      if (errorCode(error) === "EXDEV") return move(this.at(path + SUFFIX + (name === "new" ? "~" : "")));
      if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return undefined;
      throw error;
    }
  }

  /** Where the path has been saved yet again, or has no folder any more, the file gets a name of its own at the top. */
  private restore(aside: Buffer, path: string): void {
    const spare = (count: number): string => `${posix.basename(path)}.saved-${Date.now() + count}`;
    if (statOf(aside)?.isDirectory()) renameWhenFree(aside, this.at(statOf(this.at(path)) ? spare(0) : path));
    else for (let count = 0; !this.add(count === 0 ? path : spare(count), aside); ) count++;
    rmSync(aside, { force: true });
  }

  private asideOf(index: number): Buffer | undefined {
    return [this.asideAt(String(index)), this.at(this.files[index].path + SUFFIX)].find(statOf);
  }

  private at(path: string): Buffer {
    return encodePaths(join(this.root, path));
  }

  private asideAt(name: string): Buffer {
    return Buffer.from(join(this.folder, name));
  }
}

/** Either fails if `target` exists. A copy is for another file system, or one without links. */
function linkOrCopy(source: Buffer, target: Buffer): void {
  if (!succeeds(() => linkSync(source, target))) copyFileSync(source, target, constants.COPYFILE_EXCL);
}

function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}
