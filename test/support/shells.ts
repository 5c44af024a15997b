import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect } from "vitest";
import { shellWord } from "../../src/report/escape.js";
import { isRunning } from "../../src/store/processes.js";
import { PACKAGE, scratch } from "./repo.js";

/** The shells that `sh` may be. `TEST_SHELLS` names more, by name or path, with spaces between. */
export const SHELLS = ["dash", "bash", "busybox", ...(process.env.TEST_SHELLS?.split(" ").filter(Boolean) ?? [])].map(
  (name) => ({
    name,
    path: spawnSync("sh", ["-c", 'command -v "$1"', "sh", name], { encoding: "utf8" }).stdout.trim(),
  }),
);

/** Makes `sh` on the repository's PATH that shell, and has git run the drivers with it. The hooks take it from PATH. */
export function useShell(repo, path) {
  const folder = scratch();
  symlinkSync(path, join(folder, "sh"));
  repo.env.PATH = folder + delimiter + repo.env.PATH;
  const marks = ["%O", "%A", "%B", "%L", "%P", "%Y"];
  for (const driver of ["text", "keyed", "ancestor"]) {
    const key = `merge.steadystate-${driver}.driver`;
    const line = repo.git("config", key).replace(marks.join(" "), () => '"$@"');
    repo.git("config", key, `exec sh -c ${shellWord(line)} sh ${marks.join(" ")}`);
  }
  return repo;
}

/** Gives the repository a temporary folder of its own, and a way to see which Node processes its drivers started. */
export function watch(repo) {
  const [log, temporary] = [join(repo.home, "starts"), scratch()];
  const preload = JSON.stringify(join(PACKAGE, "test/support/watch-driver.cjs"));
  Object.assign(repo.env, {
    TMPDIR: temporary,
    STARTS: log,
    NODE_OPTIONS: `--require ${preload}`,
    STEADYSTATE_SHARED: "1",
  });
  writeFileSync(log, "");
  /** Waits until the processes and their folder are gone, and gives the kind of each since the last call. */
  return async () => {
    const starts = readFileSync(log, "utf8").split("\n").slice(0, -1);
    const running = () => starts.filter((line) => isRunning(Number(line.split(" ")[1])));
    await expect.poll(() => [...readdirSync(temporary), ...running()], { timeout: 20_000, interval: 20 }).toEqual([]);
    writeFileSync(log, "");
    return starts.map((line) => line.split(" ")[0]);
  };
}

/**
 * Runs a script that stands for git. In it, `drive NAME` calls the text driver on the files NAME.0, NAME.1 and NAME.2,
 * and prints its status.
 */
export function asGit(repo, names, script, env = {}) {
  for (const name of names)
    repo.write(Object.fromEntries(["A B\n", "A X B\n", "A Y B\n"].map((text, index) => [`${name}.${index}`, text])));
  const line = repo
    .git("config", "merge.steadystate-text.driver")
    .replace("%O %A %B %L %P %Y", "$1.0 $1.1 $1.2 7 a.md x");
  const done = repo.run("sh", ["-c", `drive() { sh -c "$LINE" sh "$1"; echo $?; }\n${script}\ntrue`], {
    ...env,
    LINE: line,
  });
  return {
    ...done,
    merged: names.map((name) => repo.read(`${name}.1`)),
    leftOver: readdirSync(repo.dir).filter((name) => /\.(shared|result)$/.test(name)),
  };
}
