import { SteadystateError } from "../merge/errors.js";
import type { Git } from "./run.js";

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
