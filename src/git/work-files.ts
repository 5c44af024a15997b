import { existsSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { sameBytes } from "../merge/encoding/encoding.js";
import { MAX_FILE_BYTES } from "../merge/model/limits.js";
import { FILE_MODE, isRegular } from "../merge/tree/snapshot.js";
import { attributesOf } from "./attributes.js";
import { readBlobs, writeBlob } from "./objects.js";
import { temporaryFolder } from "./quarantine.js";
import { type Git, nulList } from "./run.js";
import { indexLines, readEntries, type StageEntry, type Stages } from "./stages.js";

/** A plain file of the work tree in the form that the repository keeps: after filters, encoding and line ends. */
export interface WorkFile extends StageEntry {
  content: Uint8Array;
}

/** Git's words for a file that it cannot convert. */
export interface Unconvertible {
  error: string;
}

/**
 * Reads files as `git add` would, without touching the index. A path that is no plain file is left out.
 * The stages matter because git does not convert the line ends of a file that it has stored with CRLF.
 */
export function readWorkFiles(git: Git, files: ReadonlyMap<string, Stages>): Map<string, WorkFile | Unconvertible> {
  const found = new Map<string, WorkFile | Unconvertible>();
  if (files.size === 0) return found;
  const folder = temporaryFolder();
  try {
    const scratch = git.with({ GIT_INDEX_FILE: join(folder, "index") });
    const update = ["-c", "core.safecrlf=false", "-c", "core.splitIndex=false", "update-index", "-z"];
    scratch.bytes([...update, "--index-info"], nulList([...files].flatMap(([path, each]) => indexLines(path, each))));
    const add = (paths: string[]): string | undefined => {
      const { ok, stderr } = scratch.attempt([...update, "--add", "--remove", "--stdin"], nulList(paths));
      return ok ? undefined : stderr;
    };
    const paths = [...files.keys()];
    // One file that fails stops them all.
    const errors = new Map(add(paths) === undefined ? [] : paths.map((path) => [path, add([path])]));
    const entries = [...readEntries(scratch)].filter(([, entry]) => isRegular(entry));
    const contents = readBlobs(
      git,
      entries.map(([, { id }]) => id),
    );
    for (const [index, [path, entry]] of entries.entries()) found.set(path, { ...entry, content: contents[index] });
    for (const [path, error] of errors) {
      if (error !== undefined && existsSync(git.onDisk(path)) && statSync(git.onDisk(path)).isFile())
        found.set(path, { error });
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }

  const attributes = attributesOf(git, [...found.keys()]);
  for (const [path, file] of found) {
    const content = attributes(path).filter ? markedOriginal(git, path, file) : undefined;
    const mode = "mode" in file ? file.mode : (files.get(path)?.ours?.mode ?? FILE_MODE);
    if (content) found.set(path, { mode, id: writeBlob(git, content), content });
  }
  return found;
}

/**
 * Filters are not made for conflict markers, so what git checked out may not clean back into what it merged. Git LFS,
 * for one, passes two marked pointers through, and would then store them as a new large file.
 */
function markedOriginal(git: Git, path: string, cleaned: WorkFile | Unconvertible): Uint8Array | undefined {
  if ("content" in cleaned && hasMarkerLine(cleaned.content)) return undefined;
  if (statSync(git.onDisk(path)).size > MAX_FILE_BYTES) return undefined;
  const raw = readFileSync(git.onDisk(path));
  const merged = git.attempt(["cat-file", "blob", `AUTO_MERGE:${path}`]).stdout;
  if (hasMarkerLine(merged) && sameBytes(git.attempt(["cat-file", "--filters", `AUTO_MERGE:${path}`]).stdout, raw))
    return merged;
  return hasMarkerLine(raw) ? raw : undefined;
}

export function hasMarkerLine(content: Uint8Array): boolean {
  return /^<{7,} /m.test(Buffer.from(content).toString("latin1"));
}

/** Content as a checkout would write it at `path`. */
export function inWorkTreeForm(git: Git, path: string, id: string): Uint8Array {
  return git.bytes(["cat-file", "--filters", `--path=${path}`, id]);
}
