import * as git from "isomorphic-git";
import { groupBy } from "../merge/basics/group.js";
import { decodeLegacy, encode } from "../merge/encoding/encoding.js";
import { SteadystateError } from "../merge/model/errors.js";
import type { Store } from "../merge/tree/history.js";
import {
  contentOf,
  FOLDER_MODE,
  type Snapshot,
  SUBMODULE_MODE,
  type TreeEdit,
  type TreeFile,
} from "../merge/tree/snapshot.js";

export interface RepositoryHandle {
  fs: git.FsClient;
  gitdir: string;
  cache: object;
}

/** A repository read and written by isomorphic-git. Content stays bytes throughout. */
export class IsomorphicStore implements Store {
  private readonly repo: RepositoryHandle;

  constructor(repo: RepositoryHandle) {
    this.repo = repo;
  }

  async mergeBases(commit: string, others: readonly string[]): Promise<string[]> {
    const found = new Set<string>();
    for (const other of others)
      for (const base of await git.findMergeBase({ ...this.repo, oids: [commit, other] })) found.add(base);
    const best: { oid: string; time: number }[] = [];
    for (const oid of found) {
      let isBest = true;
      for (const newer of others.length > 1 ? found : [])
        isBest &&= !(await git.isDescendent({ ...this.repo, oid: newer, ancestor: oid }));
      if (isBest) best.push({ oid, time: (await git.readCommit({ ...this.repo, oid })).commit.committer.timestamp });
    }
    return best.sort((a, b) => b.time - a.time).map(({ oid }) => oid);
  }

  async snapshots(treeishes: readonly string[]): Promise<Snapshot[]> {
    const snapshots = treeishes.map((): Snapshot => new Map());
    const visit = async (prefix: string, oids: readonly (string | undefined)[]): Promise<void> => {
      const trees = await Promise.all(oids.map((oid) => this.entriesOf(oid)));
      for (const name of new Set(trees.flatMap((tree) => [...tree.keys()]))) {
        const entries = trees.map((tree) => tree.get(name));
        const isSame = entries.every((entry) => entry?.oid === entries[0]?.oid && entry?.mode === entries[0]?.mode);
        for (const [index, entry] of entries.entries()) {
          if (entry && (isSame || entry.type !== "tree"))
            snapshots[index].set(prefix + name, { mode: entry.mode, id: entry.oid });
        }
        const folders = entries.map((entry) => (entry?.type === "tree" ? entry.oid : undefined));
        if (!isSame && folders.some(Boolean)) await visit(`${prefix}${name}/`, folders);
      }
    };
    await visit("", treeishes);
    return snapshots;
  }

  async load(files: readonly TreeFile[]): Promise<void> {
    for (const file of files) file.content = (await git.readBlob({ ...this.repo, oid: file.id as string })).blob;
  }

  /** The text of a file in a commit; none if there is no such file. */
  async textAt(oid: string, filepath: string): Promise<string> {
    try {
      return new TextDecoder().decode((await git.readBlob({ ...this.repo, oid, filepath })).blob);
    } catch (error) {
      if (error instanceof git.Errors.NotFoundError || error instanceof git.Errors.ObjectTypeError) return "";
      throw error;
    }
  }

  /** Writes the tree that `edits` make of `treeish`. Folders that they do not touch are not read. */
  async writeTree(
    treeish: string | undefined,
    edits: readonly Pick<TreeEdit, "path" | "file">[],
  ): Promise<{ oid: string; isEmpty: boolean }> {
    const entries = await this.entriesOf(treeish);
    const nested = edits.filter(({ path }) => path.includes("/"));
    for (const [path, below] of groupBy(nested, (edit) => edit.path.split("/")[0])) {
      const inner = below.map((edit) => ({ ...edit, path: edit.path.slice(path.length + 1) }));
      const old = entries.get(path);
      const { oid, isEmpty } = await this.writeTree(old?.type === "tree" ? old.oid : undefined, inner);
      if (isEmpty) entries.delete(path);
      else entries.set(path, { path, mode: FOLDER_MODE, type: "tree", oid });
    }
    for (const { path, file } of edits.filter((edit) => !edit.path.includes("/"))) {
      if (file) {
        const oid = file.id ?? (await git.writeBlob({ ...this.repo, blob: contentOf(file) }));
        entries.set(path, { path, mode: file.mode, type: file.mode === SUBMODULE_MODE ? "commit" : "blob", oid });
      } else if (entries.get(path)?.type !== "tree") entries.delete(path);
    }
    return { oid: await git.writeTree({ ...this.repo, tree: [...entries.values()] }), isEmpty: entries.size === 0 };
  }

  private async entriesOf(oid: string | undefined): Promise<Map<string, git.TreeEntry>> {
    if (!oid) return new Map();
    const { oid: treeId, tree } = await git.readTree({ ...this.repo, oid });
    const raw = async (): Promise<Uint8Array> =>
      (await git.readObject({ ...this.repo, oid: treeId, format: "content" })).object as Uint8Array;
    await requireUtf8Names(
      tree.map(({ path }) => path),
      raw,
    );
    return new Map(tree.map((entry) => [entry.path, entry]));
  }
}

/** isomorphic-git reads names as UTF-8, and would write any other back changed. `raw` gives what they were read from. */
export async function requireUtf8Names(names: readonly string[], raw: () => Promise<Uint8Array>): Promise<void> {
  const suspects = names.filter((name) => name.includes("\uFFFD"));
  const source = suspects.length > 0 ? decodeLegacy(await raw()) : "";
  const damaged = suspects.find((name) => !source.includes(`${decodeLegacy(encode(name))}\0`));
  if (damaged !== undefined) {
    const message = `the name '${damaged}' is not UTF-8, so isomorphic-git would change it`;
    throw new SteadystateError("E_INPUT", message, "Rename the file, or merge with git.");
  }
}
