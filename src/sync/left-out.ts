import { closeSync, openSync, readSync } from "node:fs";
import { attributesOf } from "../git/attributes.js";
import { listIndex, type WorkChange } from "../git/changes.js";
import type { Repository } from "../git/repository.js";
import { nulList } from "../git/run.js";
import { isLeftOut, type TreeEdit } from "../merge/tree/snapshot.js";
import { errorCode, statOf } from "../store/files.js";
import type { LocalBranch } from "./branch.js";
import { isEditorFile } from "./editor-files.js";
import type { Rules } from "./rules.js";

/** A new file that is shared only once the user stages it. */
export interface LeftOut {
  file: string;
  reason: "secret" | "large" | "repository" | "sparse" | "editor";
}

/** Hosts warn about larger files, and every clone would keep them for good. */
const MAX_BYTES = 50 * 1024 * 1024;
const SNIFFED_BYTES = 64 * 1024;

const SECRET_NAME = new RegExp(
  `(?:^|/)(?:${[
    String.raw`\.env(?:[.-][^/]*)?|[^/]*\.env|\.envrc`,
    "id_(?:rsa|dsa|ecdsa|ed25519)(?:_sk)?",
    String.raw`[^/]*\.(?:p12|pfx|jks|keystore|ppk)`,
    String.raw`[._]netrc|\.pgpass|\.pypirc|\.git-credentials|\.aws/credentials`,
  ].join("|")})$`,
  "i",
);
const SAMPLE_NAME = /(?:^|[/.-])(?:example|sample|template|dist|defaults)(?:\.env)?$/i;
/** A key's header must be followed by key material, so that a note about keys is not taken for one. */
const SECRET_CONTENT =
  /-----BEGIN [A-Z0-9 ]*PRIVATE KEY(?: BLOCK)?-----(?:\r?\n|\\n)|^AGE-SECRET-KEY-1|:_auth(?:Token)?=[^$\s]/m;

/** Which of the files that git does not track yet were probably not meant for everyone. */
export function leftOutFiles(
  branch: LocalBranch,
  changes: readonly WorkChange[],
  { rules, incoming }: { rules: Rules; incoming: readonly TreeEdit[] },
): LeftOut[] {
  const { repo } = branch;
  const fresh = changes.filter(({ path, work, index }) => !isLeftOut(path) && !index && work !== "same");
  const untracked = fresh.filter(({ work }) => work === "untracked").map(({ path }) => path);
  const outside = outsideSparseCheckout(branch, untracked);
  const reasonFor = (path: string): LeftOut["reason"] | undefined => {
    // An editor's backup may be the renamed original, in the middle of a save. That is no move.
    if (isEditorFile(path)) return isShared(path, []) ? undefined : "editor";
    if (outside.has(path)) return "sparse";
    const stats = statOf(repo.onDisk(path));
    if (!stats?.isFile()) return undefined;
    const isNamedSo = SECRET_NAME.test(path) && !SAMPLE_NAME.test(path);
    if (isNamedSo || SECRET_CONTENT.test(beginningOf(repo, path))) return isShared(path) ? undefined : "secret";
    return stats.size > MAX_BYTES && !isInLfs(rules, path) && !isShared(path) ? "large" : undefined;
  };
  // Leaving out a file that was only moved would share its deletion.
  const deleted = changes.filter(({ work }) => work === "deleted").map(({ index }) => index?.id);
  const isShared = (path: string, moved = deleted): boolean => {
    const ids = [...moved, ...incoming.filter((edit) => edit.path === path).map(({ file }) => file?.id)];
    return ids.length > 0 && ids.includes(repo.optionalLine(["hash-object", "--", path]) ?? "");
  };
  return fresh.flatMap(({ path, work }) => {
    const reason = work === "repository" ? work : work === "untracked" ? reasonFor(path) : undefined;
    return reason ? [{ file: path, reason }] : [];
  });
}

function isInLfs({ git }: Rules, path: string): boolean {
  const isInstalled = git.config("filter.lfs.process") ?? git.config("filter.lfs.clean");
  return attributesOf(git, [path])(path).filter === "lfs" && !!isInstalled;
}

function beginningOf(repo: Repository, path: string): string {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(repo.onDisk(path), "r");
    const bytes = Buffer.allocUnsafe(SNIFFED_BYTES);
    // Without its zero bytes, UTF-16 reads as ASCII does.
    return bytes.toString("latin1", 0, readSync(descriptor, bytes)).replaceAll("\0", "");
  } catch (error) {
    if (errorCode(error) === "ENOENT") return "";
    throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Once such a file is tracked, the next checkout takes it off the disk. Git shows which they are by not adding them. */
function outsideSparseCheckout(branch: LocalBranch, paths: readonly string[]): Set<string> {
  if (paths.length === 0 || !branch.settings.isEnabled("core.sparsecheckout")) return new Set();
  const { git } = branch.scratch("sparse");
  const options = ["--intent-to-add", "--pathspec-from-file=-", "--pathspec-file-nul"];
  git.attempt(["--literal-pathspecs", "add", ...options], nulList(paths));
  const added = new Set(listIndex(git).map(({ path }) => path));
  return new Set(paths.filter((path) => !added.has(path)));
}
