import type { Git } from "../git/run.js";
import { withoutIndex } from "../git/store.js";
import { changeType } from "../merge/model/result.js";
import type { TreeEdit } from "../merge/tree/snapshot.js";
import type { SyncedFile } from "../store/sync-log.js";

/** Enough to name who changed what since the last sync, without reading a long history on the first. */
const MAX_COMMITS = 1000;

function credited(edits: readonly TreeEdit[], authorsOf: (path: string) => string[]): SyncedFile[] {
  return edits.map(({ path, old, file }) => ({
    file: path,
    type: changeType(!!old, !!file),
    authors: authorsOf(path),
  }));
}

export function authorName(git: Git): string | undefined {
  return git.optionalLine(["var", "GIT_AUTHOR_IDENT"])?.replace(/ <.*/, "");
}

export function outgoingFiles(git: Git, edits: readonly TreeEdit[]): SyncedFile[] {
  const me = edits.length > 0 ? authorName(git) : undefined;
  return credited(edits, () => (me ? [me] : []));
}

export function incomingFiles(
  git: Git,
  edits: readonly TreeEdit[],
  head: string | undefined,
  canonical: string | undefined,
): SyncedFile[] {
  if (!canonical || edits.length === 0) return [];
  const commits = git.bytes([
    "rev-list",
    "--no-merges",
    `--max-count=${MAX_COMMITS}`,
    canonical,
    ...(head ? [`^${head}`] : []),
  ]);
  const fields = withoutIndex(git).fields(
    ["diff-tree", "--stdin", "-r", "--root", "-z", "--no-renames", "--name-only", "--format=/%aN"],
    commits,
  );
  const authors = new Map<string, Set<string>>();
  let author = "";
  let isFirst = false;
  // No path starts with a slash. The first path after an author's name comes after a line end.
  for (const field of fields) {
    const path = isFirst ? field.replace(/^\n/, "") : field;
    isFirst = field.startsWith("/");
    if (isFirst) author = field.slice(1);
    else authors.set(path, (authors.get(path) ?? new Set<string>()).add(author));
  }
  return credited(edits, (path) => [...(authors.get(path) ?? [])]);
}
