import { execFileSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { Git } from "../../src/git/run.js";
import { TrialRepository } from "../../src/install/trial.js";
import { builtCli } from "../programs.js";
import { median, timed } from "./measure.js";

const FILES = 50_000;
const CHANGED = 10;

function pathOf(index: number): string {
  return `folder${index % 500}/file${index}.md`;
}

/** Seconds to share ten changed files while ten others come in: by `sync`, and by commit, pull and push. */
export function timeSync(runs: number): { ours: number; git: number } {
  const hub = new TrialRepository();
  try {
    const env = hub.environment();
    const files = Array.from(
      { length: FILES },
      (_, index) => `M 100644 inline ${pathOf(index)}\ndata <<END\nnote ${index}\nEND\n`,
    );
    hub.bytes(
      ["fast-import", "--quiet"],
      `commit refs/heads/main\ncommitter Trial <trial@example.com> 0 +0000\ndata 0\n${files.join("")}`,
    );
    const [mine, theirs] = ["mine", "theirs"].map((name) => {
      hub.bytes(["clone", "--quiet", "--branch=main", "--config=gc.auto=0", ".", name]);
      return new Git(join(hub.cwd, name), env);
    });
    let next = 0;
    const edit = (clone: Git): void => {
      for (let count = 0; count < CHANGED; count++)
        appendFileSync(join(clone.cwd, pathOf((next++ * 997) % FILES)), "edited\n");
    };
    const byGit = (clone: Git): void => {
      clone.bytes(["commit", "--quiet", "--all", "--message=edit"]);
      clone.bytes(["pull", "--quiet", "--no-rebase", "--no-edit"]);
      clone.bytes(["push", "--quiet"]);
    };
    const round = (share: () => void): number => {
      edit(theirs);
      byGit(theirs);
      edit(mine);
      return timed(share);
    };

    // Right after a clone git distrusts its index and reads every file, which would count against whoever came first.
    round(() => byGit(mine));
    const times = Array.from({ length: runs }, () => ({
      git: round(() => byGit(mine)),
      ours: round(() => execFileSync(process.execPath, [builtCli(), "sync"], { cwd: mine.cwd, env })),
    }));
    return { ours: median(times.map(({ ours }) => ours)), git: median(times.map(({ git }) => git)) };
  } finally {
    hub.remove();
  }
}
