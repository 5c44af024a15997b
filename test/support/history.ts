import { Repo } from "./repo.js";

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
