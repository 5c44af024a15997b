import * as git from "isomorphic-git";
import { memoised } from "../merge/basics/memo.js";
import { folded, foldersOf } from "../merge/basics/paths.js";
import { sameBytes } from "../merge/encoding/encoding.js";
import { messageOf, SteadystateError } from "../merge/model/errors.js";
import { contentOf, isRegular, SUBMODULE_MODE, type TreeEdit, type TreeFile } from "../merge/tree/snapshot.js";
import { type ConversionSettings, checkedOut, withCrlf } from "./conversion.js";
import { Disk, type DiskEntry, FOLDER } from "./disk.js";
import { IndexFile, stagedInTheWay } from "./index-file.js";
import type { IsomorphicStore, RepositoryHandle } from "./store.js";

/** What a path holds now, and what it is to hold. */
interface Step {
  path: string;
  current: DiskEntry | undefined;
  next: DiskEntry | undefined;
}

/**
 * Brings a merge's edits to the work tree and the index, all of them or none. isomorphic-git's own checkout can do
 * neither that nor turn a folder into a file, and it takes converted line ends for an edit.
 */
export class Checkout {
  private readonly repo: RepositoryHandle;
  private readonly edits: readonly TreeEdit[];
  private readonly workTree: Disk;
  private readonly index: IndexFile;
  private readonly steps: Step[] = [];

  constructor(repo: RepositoryHandle, dir: string, edits: readonly TreeEdit[]) {
    this.repo = repo;
    this.edits = edits;
    this.workTree = new Disk(repo.fs, dir);
    this.index = new IndexFile(repo);
  }

  /** Changes nothing. Throws `E_INPUT` if the edits would overwrite anything that is not committed. */
  async prepare(store: IsomorphicStore): Promise<void> {
    const staged = await this.index.entries();
    const files = this.edits.flatMap(({ old, file }) => [old ?? [], file ?? []].flat());
    await store.load(files.filter((file) => !file.content && file.mode !== SUBMODULE_MODE));
    const settings = await this.conversionSettings();
    const hasLinks = (await settings.config("core.symlinks")) !== false;
    const leaving = new Set(this.edits.flatMap(({ path, old }) => (old ? [path] : [])));
    const dirty = new Set(stagedInTheWay(staged, this.edits));
    const renamedInCase = new Map(this.edits.flatMap(({ path, file }) => (file ? [] : [[folded(path), path]])));

    for (const { path, old, file } of this.edits) {
      let current = await this.workTree.read(path);
      // A sparse checkout keeps this file off the disk.
      if (!current && staged.get(path)?.flags.skipWorktree) continue;
      if (!old && (await this.isSameFile(path, renamedInCase.get(folded(path))))) current = undefined;
      const next = file && (await this.entryFor({ path, old, file }, current, settings));
      if (current?.kind === "folder") {
        if (next && next !== FOLDER)
          for (const inner of await this.filesIn(path)) if (!leaving.has(inner)) dirty.add(inner);
      } else if (current && !isCheckoutOf(old, current, hasLinks)) {
        // Names the cause, if that is a conversion.
        if (isRegular(old)) await checkedOut(path, contentOf(old), settings);
        dirty.add(path);
      }
      for (const folder of file ? foldersOf(path) : []) {
        if (!leaving.has(folder) && (await this.workTree.stats(folder))?.isDirectory() === false) dirty.add(folder);
      }
      this.steps.push({ path, current, next });
    }
    if (dirty.size > 0) {
      const message = `the merge would overwrite uncommitted changes in ${[...dirty].join(", ")}`;
      throw new SteadystateError("E_INPUT", message, "Commit them first.");
    }
  }

  /** Writes the files and the index, and then calls `finish`. If any of that fails, both are put back. */
  async apply(finish: () => Promise<void>): Promise<void> {
    try {
      for (const step of this.steps) if (!step.next) await this.remove(step);
      for (const step of this.steps) if (step.next) await this.write(step);
      await this.index.stage(this.edits, this.workTree);
      await finish();
    } catch (error) {
      await this.workTree.undo();
      await this.index.undo();
      if (error instanceof SteadystateError) throw error;
      throw new SteadystateError(
        "E_INPUT",
        `the merge could not be checked out: ${messageOf(error)}`,
        "Nothing was changed.",
      );
    }
  }

  /** Attributes that arrive with the merge apply to it, as in git. */
  private async conversionSettings(): Promise<ConversionSettings> {
    const arriving = new Map(this.edits.map(({ path, file }) => [path, file]));
    const rulesAt = async (path: string): Promise<string> => {
      if (!arriving.has(path)) return this.workTree.text(path);
      return isRegular(arriving.get(path)) ? new TextDecoder().decode(contentOf(arriving.get(path))) : "";
    };
    return {
      rulesAt: memoised(rulesAt),
      personalRules: await new Disk(this.repo.fs, this.repo.gitdir).text("info/attributes"),
      config: memoised((path: string) => git.getConfig({ ...this.repo, path })),
    };
  }

  private async entryFor(
    { path, old, file }: TreeEdit & { file: TreeFile },
    current: DiskEntry | undefined,
    settings: ConversionSettings,
  ): Promise<DiskEntry> {
    if (file.mode === SUBMODULE_MODE) return FOLDER;
    const blob = contentOf(file);
    const isPlain = current?.kind === "file";
    const permissions =
      isPlain && old?.mode === file.mode ? current.permissions : file.mode === "100755" ? 0o777 : 0o666;
    if (!isRegular(file))
      return { kind: isPlain && old?.mode === file.mode ? "file" : "link", content: blob, permissions };
    const content = await checkedOut(path, blob, settings);
    // The setting behind these line ends may be in the user's own git config, which cannot be read from here.
    const hasCrlf = isPlain && isRegular(old) && !sameBytes(current.content, contentOf(old));
    return { kind: "file", content: hasCrlf ? withCrlf(content) : content, permissions };
  }

  /** Whether a file system that ignores case or Unicode form has one file under both names. */
  private async isSameFile(path: string, other: string | undefined): Promise<boolean> {
    if (other === undefined) return false;
    const [first, second] = [await this.workTree.stats(path), await this.workTree.stats(other)];
    return !!first && first.ino === second?.ino;
  }

  private async filesIn(folder: string): Promise<string[]> {
    const files: string[] = [];
    for (const path of await this.workTree.list(folder))
      files.push(...((await this.workTree.stats(path))?.isDirectory() ? await this.filesIn(path) : [path]));
    return files;
  }

  /** Also removes the folders that this leaves empty. */
  private async remove({ path, current }: Step): Promise<void> {
    if (current && current !== FOLDER) await this.workTree.replace(path, current, undefined);
    for (const folder of [...foldersOf(path), path].reverse()) {
      const isEmpty = (await this.workTree.read(folder)) === FOLDER && (await this.workTree.list(folder)).length === 0;
      if (isEmpty) await this.workTree.replace(folder, FOLDER, undefined);
    }
  }

  private async write({ path, current, next }: Step): Promise<void> {
    for (const folder of foldersOf(path))
      if ((await this.workTree.read(folder)) !== FOLDER) await this.workTree.replace(folder, undefined, FOLDER);
    if (current === FOLDER && (await this.workTree.read(path)) === FOLDER) {
      if (next === FOLDER) return;
      await this.removeEmptyFolders(path);
    }
    await this.workTree.replace(path, current === FOLDER ? undefined : current, next);
  }

  private async removeEmptyFolders(folder: string): Promise<void> {
    for (const path of await this.workTree.list(folder))
      if ((await this.workTree.read(path)) === FOLDER) await this.removeEmptyFolders(path);
    await this.workTree.replace(folder, FOLDER, undefined);
  }
}

/** Compares content, since a file's size and time can miss an edit made just now. */
function isCheckoutOf(
  file: TreeFile | undefined,
  entry: Exclude<DiskEntry, { kind: "folder" }>,
  hasLinks: boolean,
): boolean {
  if (!file || file.mode === SUBMODULE_MODE) return false;
  const blob = contentOf(file);
  if (!isRegular(file)) return (entry.kind === "link" || !hasLinks) && sameBytes(entry.content, blob);
  return entry.kind === "file" && (sameBytes(entry.content, blob) || sameBytes(entry.content, withCrlf(blob)));
}
