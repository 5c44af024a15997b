import { execFileSync } from "node:child_process";
import { Repo } from "./repo.js";

/**
 * Makes many commits in one run of git. Each has a `branch`, perhaps `parents` among the earlier branches, and `files`
 * that change those of the first parent. A file is its content, `{ content, mode }`, or null for a deletion.
 */
export function importCommits(repo, commits) {
  const quoted = (path) => `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
  const parts = commits.flatMap(({ branch, parents = [], files }, time) => [
    `commit refs/heads/${branch}\ncommitter Test <test@example.com> ${1e9 + time} +0000\ndata 0\n`,
    ...parents.map((parent, index) => `${index === 0 ? "from" : "merge"} refs/heads/${parent}\n`),
    ...Object.entries(files).flatMap(([path, file]) => (file === null ? [`D ${quoted(path)}\n`] : [])),
    ...Object.entries(files).flatMap(([path, file]) => {
      if (file === null) return [];
      const content = Buffer.from(file.content ?? file);
      return [`M ${file.mode ?? "100644"} inline ${quoted(path)}\ndata ${content.length}\n`, content, "\n"];
    }),
  ]);
  const input = Buffer.concat(parts.map((part) => Buffer.from(part)));
  execFileSync("git", ["fast-import", "--quiet"], { cwd: repo.dir, env: repo.env, input });
  return repo;
}

/** Commits `files` as the whole tree, with these parents, as someone who settled a merge by hand would. */
export function commitOn(repo, parents, files) {
  for (const name of Object.keys(repo.workTree())) if (!name.startsWith(".")) repo.write({ [name]: null });
  repo.write(files).git("add", "-A");
  const args = parents.flatMap((parent) => ["-p", parent]);
  return repo.git("commit-tree", ...args, "-m", `change ${Math.random()}`, repo.git("write-tree"));
}

export function standAt(repo, local, remote) {
  repo.git("reset", "-q", "--hard", local);
  repo.git("branch", "-f", "remote", remote);
  return repo;
}

/** A root, some bases grown from it, and two tips that each merged all the bases. A version is a text or a set of files. */
export function crissCross(name, [root, bases, local, remote], repo = Repo.installed()) {
  const files = (version) => (version === null ? {} : typeof version === "string" ? { [name]: version } : version);
  const first = commitOn(repo, [], files(root));
  const ids = bases.map((base) => commitOn(repo, [first], files(base)));
  return standAt(repo, commitOn(repo, ids, files(local)), commitOn(repo, ids.toReversed(), files(remote)));
}

/** Letters as lines. */
export const lines = (letters) => [...letters].map((letter) => `${letter}\n`).join("");
/** Letters as keys. A capital is its key with another value. */
export const keys = (letters) =>
  [...letters].map((letter) => `${letter.toLowerCase()}: ${letter === letter.toLowerCase() ? 0 : 1}\n`).join("");
