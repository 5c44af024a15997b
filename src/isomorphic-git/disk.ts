import type { FsClient } from "isomorphic-git";
import { FileSystem } from "isomorphic-git/models";
import { foldersOf } from "../merge/basics/paths.js";
import { sameBytes } from "../merge/encoding/encoding.js";
import { SteadystateError } from "../merge/model/errors.js";

/** What a path holds. A link's content is its target. */
export type DiskEntry = { kind: "folder" } | { kind: "file" | "link"; content: Uint8Array; permissions: number };

export const FOLDER: DiskEntry = { kind: "folder" };

function sameEntry(a: DiskEntry | undefined, b: DiskEntry | undefined): boolean {
  if (!a || !b || a.kind === "folder" || b.kind === "folder") return a?.kind === b?.kind;
  return a.kind === b.kind && sameBytes(a.content, b.content);
}

/** The files below a folder, with changes that can be taken back. It follows no symbolic link. */
export class Disk {
  readonly fs: FileSystem;
  private readonly root: string;
  private readonly replaced: [path: string, entry: DiskEntry | undefined][] = [];

  constructor(fs: FsClient, root: string) {
    this.fs = new FileSystem(fs);
    this.root = root;
  }

  /** Undefined also where a file or link stands in place of one of the path's folders. */
  async read(path: string): Promise<DiskEntry | undefined> {
    for (const folder of foldersOf(path)) if (!(await this.stats(folder))?.isDirectory()) return undefined;
    const stats = await this.stats(path);
    if (!stats) return undefined;
    if (stats.isDirectory()) return FOLDER;
    const kind = stats.isSymbolicLink() ? "link" : "file";
    const content = await (kind === "link" ? this.fs.readlink(this.at(path)) : this.fs.read(this.at(path)));
    return { kind, content: content as Uint8Array, permissions: stats.mode & 0o777 };
  }

  /** A plain file's text, or nothing. */
  async text(path: string): Promise<string> {
    const entry = await this.read(path);
    return entry?.kind === "file" ? new TextDecoder().decode(entry.content) : "";
  }

  stats(
    path: string,
  ): Promise<{ mode: number; ino: number; isDirectory(): boolean; isSymbolicLink(): boolean } | null> {
    return this.fs.lstat(this.at(path));
  }

  /** The paths directly in a folder. */
  async list(folder: string): Promise<string[]> {
    return ((await this.fs.readdir(this.at(folder))) ?? []).map((name) => `${folder}/${name}`);
  }

  /** Puts `next` in the place of `expected`, and refuses if something else is there by now. A folder must be empty. */
  async replace(path: string, expected: DiskEntry | undefined, next: DiskEntry | undefined): Promise<void> {
    if (!sameEntry(await this.read(path), expected))
      throw new SteadystateError("E_INPUT", `'${path}' changed during the merge`, "Merge again.");
    this.replaced.push([path, expected]);
    await this.put(path, expected, next);
  }

  /** Takes back every `replace`, also one that failed halfway. */
  async undo(): Promise<void> {
    for (const [path, entry] of this.replaced.splice(0).reverse()) {
      const current = await this.read(path);
      if (!sameEntry(current, entry)) await this.put(path, current, entry);
    }
  }

  private async put(path: string, current: DiskEntry | undefined, next: DiskEntry | undefined): Promise<void> {
    const at = this.at(path);
    // Permissions can only be given to a new file.
    const inPlace = current?.kind === "file" && next?.kind === "file" && current.permissions === next.permissions;
    if (current && !inPlace) await (current.kind === "folder" ? this.fs.rmdir(at) : this.fs.rm(at));
    if (next?.kind === "folder") await this.fs.mkdir(at);
    else if (next?.kind === "file") await this.fs.write(at, next.content, { mode: next.permissions });
    else if (next) await this.fs.writelink(at, Buffer.from(next.content));
  }

  private at(path: string): string {
    return `${this.root}/${path}`;
  }
}
