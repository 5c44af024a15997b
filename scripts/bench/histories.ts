import { execFileSync } from "node:child_process";
import { builtCli } from "../programs.js";
import { manifest, range, smallChangelog } from "./inputs.js";
import { commitFile, inRepository, type Measurement, median, timeCommand, timed } from "./measure.js";

/** A rebase of 30 commits that each add a script to `package.json`, onto a commit that added one at the same place. */
export function timeRebase(drivers: readonly string[], runs: number): Measurement[] {
  return inRepository((repo) => {
    const names = range(30).map((index) => `task${index}`);
    repo.diverge({ "package.json": { base: manifest([]), local: manifest([names[0]]), remote: manifest(["lint"]) } });
    for (let count = 2; count <= names.length; count++)
      commitFile(repo, "package.json", manifest(names.slice(0, count)));
    // The empty driver changes nothing, and git would spare itself the commits.
    return timeCommand(repo, ["rebase", "--empty=keep", "remote"], drivers, runs);
  });
}

/** Seconds to merge a new changelog entry into 100 branches that each have their own: by `update`, and by git. */
export function timeUpdate(runs: number): { ours: number; git: number } {
  return inRepository((repo) => {
    const branches = range(100).map((index) => `topic${index}`);
    commitFile(repo, "CHANGELOG.md", smallChangelog("base", 0));
    for (const branch of branches) {
      repo.bytes(["checkout", "--quiet", "-b", branch, "local"]);
      commitFile(repo, "CHANGELOG.md", smallChangelog(branch, 0));
    }
    repo.bytes(["checkout", "--quiet", "local"]);
    commitFile(repo, "CHANGELOG.md", smallChangelog("main", 0));
    const reset = repo.bytes(["for-each-ref", "--format=update %(refname) %(objectname)", "refs/heads"]);

    const round = (program: string, args: readonly string[]): number => {
      const seconds = timed(() =>
        execFileSync(program, args, { cwd: repo.cwd, env: repo.environment(), stdio: "pipe" }),
      );
      if (repo.line(["branch", "--no-contains", "local"]) !== "") throw new Error("a branch was not updated");
      repo.bytes(["checkout", "--quiet", "local"]);
      repo.bytes(["update-ref", "--stdin"], reset);
      return seconds;
    };
    const loop = 'for branch; do git checkout --quiet "$branch"; git merge --quiet --no-edit local; done';
    const times = range(runs).map(() => ({
      git: round("sh", ["-ec", loop, "sh", ...branches]),
      ours: round(process.execPath, [builtCli(), "update", ...branches, "--from", "local"]),
    }));
    return { ours: median(times.map(({ ours }) => ours)), git: median(times.map(({ git }) => git)) };
  });
}
