import { SteadystateError } from "../merge/model/errors.js";
import { contentOf, FOLDER_MODE, type TreeEdit } from "../merge/tree/snapshot.js";
import { encodePaths, type Git } from "./run.js";

const UNUSED_REF = "refs/steadystate/unused";

/** The environment in which git makes a commit with our name in these roles. */
export function ownIdentity(roles: readonly string[] = ["AUTHOR", "COMMITTER"]): Record<string, string> {
  const parts = { NAME: "steadystate", EMAIL: "steadystate@localhost" };
  return Object.fromEntries(
    roles.flatMap((role) => Object.entries(parts).map(([part, value]) => [`GIT_${role}_${part}`, value])),
  );
}

/** The content of many blobs, from one run of git. */
export function readBlobs(git: Git, ids: readonly string[]): Buffer[] {
  if (ids.length === 0) return [];
  const output = git.bytes(["cat-file", "--batch"], ids.map((id) => `${id}\n`).join(""));
  let at = 0;
  return ids.map((id) => {
    const start = output.indexOf("\n", at) + 1;
    const size = Number(output.toString("latin1", at, start).split(" ")[2]);
    if (Number.isNaN(size)) throw new SteadystateError("E_GIT", `object ${id} is missing from the repository`);
    at = start + size + 1;
    return output.subarray(start, start + size);
  });
}

export function writeBlob(git: Git, content: Uint8Array): string {
  return git.line(["hash-object", "-w", "--no-filters", "--stdin"], content);
}

/** Stores many blobs in one run of git, and gives their ids. */
export function writeBlobs(git: Git, contents: readonly Uint8Array[]): string[] {
  if (contents.length === 0) return [];
  const commands = contents.flatMap((content, index) => [
    Buffer.from(`blob\nmark :${index + 1}\ndata ${content.length}\n`),
    content,
    Buffer.from(`\nget-mark :${index + 1}\n`),
  ]);
  return git.line(["fast-import", "--quiet"], Buffer.concat(commands)).split("\n");
}

/** Stores the tree that `edits` make of the tree with the id `tree`. It takes no index, so a large tree costs nothing. */
export function writeTreeWith(git: Git, tree: string, edits: readonly TreeEdit[]): string {
  if (edits.length === 0) return tree;
  const quoted = (path: string): string =>
    `"${[...encodePaths(path)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("")}"`;
  // Deletions go first, since a file may give way to a folder of its name. Trees are only made as part of a commit,
  // and the reset keeps that from reaching any ref.
  const commands = [
    `commit ${UNUSED_REF}\ncommitter <> 0 +0000\ndata 0\nM ${FOLDER_MODE} ${tree} ""\n`,
    ...edits.flatMap(({ path, file }) => (file ? [] : [`D ${quoted(path)}\n`])),
    ...edits.flatMap(({ path, file }) => {
      if (!file) return [];
      const command = `M ${file.mode} ${file.id ?? "inline"} ${quoted(path)}\n`;
      return file.id ? [command] : [`${command}data ${contentOf(file).length}\n`, contentOf(file), "\n"];
    }),
    `ls ""\n\nreset ${UNUSED_REF}\n`,
  ];
  const input = Buffer.concat(commands.map((each) => (typeof each === "string" ? Buffer.from(each) : each)));
  const listed = git.line(["-c", "core.ignoreCase=false", "fast-import", "--quiet"], input);
  return / tree (\w+)/.exec(listed)?.[1] ?? emptyTree(git);
}

/** A commit that is never shared, and so needs no author and no signature. */
export function privateCommit(
  git: Git,
  treeish: string,
  parents: readonly (string | undefined)[],
  message: string,
): string {
  return git.with(ownIdentity()).line(["commit-tree", ...parentOptions(parents), `${treeish}^{tree}`], `${message}\n`);
}

export function parentOptions(parents: readonly (string | undefined)[]): string[] {
  return parents.flatMap((parent) => (parent ? ["-p", parent] : []));
}

export function emptyTree(git: Git): string {
  return git.line(["hash-object", "-w", "-t", "tree", "--stdin"]);
}

/** The content behind names such as `HEAD:path`, which have no line end in them. Undefined where there is no blob. */
export function blobsNamed(git: Git, names: readonly string[]): (Uint8Array | undefined)[] {
  const answers = git.line(["cat-file", "--batch-check=%(objectname) %(objecttype)"], `${names.join("\n")}\n`);
  const ids = answers.split("\n").map((line) => /^(\w+) blob$/.exec(line)?.[1]);
  const contents = readBlobs(
    git,
    ids.filter((id) => id !== undefined),
  ).reverse();
  return ids.map((id) => (id ? contents.pop() : undefined));
}
