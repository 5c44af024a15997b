import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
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

/** Preloaded into each Node process. The shared one is killed in the end, so the peak is also noted with each result. */
const PROBE = `
  const fs = require("fs");
  const note = () => fs.appendFileSync(__dirname + "/peaks", process.resourceUsage().maxRSS + "\\n");
  const rename = fs.renameSync;
  fs.renameSync = (...paths) => { note(); rename(...paths); };
  process.on("exit", note);`;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

export function timed(work: () => void): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Gives `work` a repository with our drivers, in which no hooks run. */
export function inRepository<T>(work: (repo: TrialRepository) => T): T {
  const repo = new TrialRepository();
  try {
    execFileSync(process.execPath, [builtCli(), "install", repo.cwd], { env: repo.environment() });
    repo.bytes(["config", "core.hooksPath", "none"]);
    repo.bytes(["config", "gc.auto", "0"]);
    return work(repo);
  } finally {
    repo.remove();
  }
}

export function commitFile(repo: TrialRepository, name: string, content: string): void {
  repo.write(name, content);
  repo.bytes(["add", "--all"]);
  repo.bytes(["commit", "--quiet", "--message=edit"]);
}

export function timeMerges(files: Files, drivers: readonly string[], runs: number, withMemory = false): Measurement[] {
  return inRepository((repo) => {
    for (const name of Object.keys(files)) mkdirSync(dirname(join(repo.cwd, name)), { recursive: true });
    repo.diverge(files);
    return timeCommand(repo, ["merge", "--no-commit", "remote"], drivers, runs, withMemory);
  });
}

/** Times whole runs of a git command with each driver in turn, so that all meet the same load. */
export function timeCommand(
  repo: TrialRepository,
  command: readonly string[],
  drivers: readonly string[],
  runs: number,
  withMemory = false,
): Measurement[] {
  const [probe, peaks] = ["probe.cjs", "peaks"].map((name) => join(repo.cwd, ".git", name));
  writeFileSync(probe, PROBE);
  const git = repo.with(withMemory ? { NODE_OPTIONS: `--require ${JSON.stringify(probe)}` } : {});
  const start = repo.line(["rev-parse", "HEAD"]);

  const results = drivers.map((): Measurement[] => []);
  for (let run = 0; run < runs; run++) {
    // What ran just before matters on a virtual machine, so each driver gets to go first.
    for (const index of drivers.map((_, turn) => (turn + run) % drivers.length)) {
      const driver = drivers[index];
      repo.bytes(["config", "merge.peer.driver", driver]);
      if (driver === OURS) rmSync(join(repo.cwd, ".git/info/attributes"), { force: true });
      else repo.write(".git/info/attributes", "* merge=peer\n");
      writeFileSync(peaks, "");
      let clean = false;
      const seconds = timed(() => {
        clean = git.attempt(command).ok;
      });
      // The drivers' shared process ends a moment after git.
      pause(150);
      const megabytes = Math.max(...readFileSync(peaks, "utf8").split("\n").map(Number)) / 1024;
      results[index].push({ seconds, clean, megabytes });
      repo.bytes(["reset", "--quiet", "--hard", start]);
    }
  }
  return results.map((each) => ({
    seconds: median(each.map(({ seconds }) => seconds)),
    megabytes: median(each.map(({ megabytes }) => megabytes)),
    clean: each.every(({ clean }) => clean),
  }));
}
