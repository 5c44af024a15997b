import type { Git } from "../../src/git/run.js";
import type { Pair } from "../../src/inspect/past-merges.js";

/** The merges before HEAD on which plain git stops, newest first. Git finds them in one run, and they are few. */
export function stoppedMerges(git: Git): Pair[] {
  const merges = ["log", "--min-parents=2", "--max-parents=2", "--format=%H %P"];
  return git
    .lines([...merges, "--remerge-diff", "--diff-filter=U", "--no-patch", "HEAD"])
    .map((line) => line.split(" "))
    .map(([commit, local, remote]) => ({ commit, local, remote }));
}
