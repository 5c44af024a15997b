import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { TrialRepository } from "../../src/install/trial.js";
import { builtCli } from "../programs.js";
import type { Files } from "./inputs.js";

/** Stands for our own drivers among the driver lines. */
export const OURS = "steadystate";

export interface Measurement {
  seconds: number;
  /** The peak memory of the largest Node process. */
  megabytes: number;
  clean: boolean;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

export function timed(work: () => void): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/** Times whole runs of `git merge` with each driver in turn, so that all meet the same load. No hooks run. */
export function timeMerges(files: Files, drivers: readonly string[], runs: number, withMemory = false): Measurement[] {
  const repo = new TrialRepository();
  try {
    execFileSync(process.execPath, [builtCli(), "install", repo.cwd], { env: repo.environment() });
    repo.bytes(["config", "core.hooksPath", "none"]);
    repo.diverge(files);
    const [probe, peaks] = ["probe.cjs", "peaks"].map((name) => join(repo.cwd, ".git", name));
    writeFileSync(
      probe,
      'process.on("exit", () => require("fs").appendFileSync(__dirname + "/peaks", process.resourceUsage().maxRSS + "\\n"));',
    );
    const git = repo.with(withMemory ? { NODE_OPTIONS: `--require ${JSON.stringify(probe)}` } : {});

    const results = drivers.map((): Measurement[] => []);
    for (let run = 0; run < runs; run++) {
      // What ran just before matters on a virtual machine, so each driver gets to go first.
      for (const index of drivers.map((_, turn) => (turn + run) % drivers.length)) {
        const driver = drivers[index];
        repo.bytes(["config", "merge.peer.driver", driver]);
        if (driver === OURS) rmSync(join(repo.cwd, ".git/info/attributes"), { force: true });
        else repo.write(".git/info/attributes", "* merge=peer\n");
        writeFileSync(peaks, "0\n");
        let clean = false;
        const seconds = timed(() => {
          clean = git.attempt(["merge", "--no-commit", "remote"]).ok;
        });
        results[index].push({
          seconds,
          clean,
          megabytes: Math.max(...readFileSync(peaks, "utf8").split("\n").map(Number)) / 1024,
        });
        repo.bytes(["reset", "--quiet", "--hard"]);
      }
    }
    return results.map((each) => ({
      seconds: median(each.map(({ seconds }) => seconds)),
      megabytes: median(each.map(({ megabytes }) => megabytes)),
      clean: each.every(({ clean }) => clean),
    }));
  } finally {
    repo.remove();
  }
}
