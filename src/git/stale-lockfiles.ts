import { COMPARED_NAMES, findStale } from "../merge/kinds/lockfiles/stale.js";
import { printable } from "../report/escape.js";
import { blobsNamed } from "./objects.js";
import type { Git } from "./run.js";

export interface Merge {
  /** The result, as a commit or a tree. Default: the index. */
  merged?: string;
  /** What was merged, as commits or trees. Unless all of them exist, nothing was. */
  sides: readonly string[];
}

/** A line for each lockfile that contradicts its manifest after a merge. */
export function staleLockfiles(git: Git, { merged, sides }: Merge): string[] {
  const patterns = COMPARED_NAMES.map((name) => `:(top,glob)**/${name}`);
  const changed: string[][] = [];
  for (const side of sides) {
    const compare = merged ? ["diff-tree", "-r"] : ["diff-index", "--cached"];
    const options = ["--name-only", "-z", "--end-of-options", side, ...(merged ? [merged] : []), "--", ...patterns];
    const { ok, stdout } = git.with({ GIT_LITERAL_PATHSPECS: undefined }).attempt([...compare, ...options]);
    if (!ok || stdout.length === 0) return [];
    changed.push(
      stdout
        .toString()
        .split("\0")
        .filter((path) => !path.includes("\n")),
    );
  }
  const read = (paths: string[]): (string | undefined)[] =>
    blobsNamed(
      git,
      paths.map((path) => `${merged ?? ":0"}:${path}`),
    ).map((content) => content && new TextDecoder().decode(content));
  return findStale(changed, read).map(({ lockfile, manifest, fault, repair }) =>
    printable(`${lockfile} does not match ${manifest} (${fault}); run \`${repair}\``),
  );
}
