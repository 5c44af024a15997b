import { readBlobs } from "./objects.js";
import type { Git } from "./run.js";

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
