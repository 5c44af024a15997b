// Preloaded into a sync. Kills its whole process group before step number DIE_AT, where a step is a run of git that
// changes more than objects, or a rename, link or removal of a file.
const childProcess = require("node:child_process");
const fs = require("node:fs");

const STEPS_OF_GIT = ["fetch", "push", "update-ref", "merge"];
const isScratch = (path) => /steadystate\/sync(\/(?!checkout\/old)|$)/.test(path);

let steps = 0;

for (const [module, name] of [
  [childProcess, "spawnSync"],
  [childProcess, "execFile"],
  [fs, "renameSync"],
  [fs, "linkSync"],
  [fs, "rmSync"],
]) {
  const original = module[name];
  module[name] = (first, second, ...rest) => {
    const isStep =
      module === childProcess
        ? STEPS_OF_GIT.some((command) => second.includes(command))
        : name === "rmSync"
          ? fs.existsSync(first) && !isScratch(first)
          : !isScratch(second);
    if (isStep && ++steps === Number(process.env.DIE_AT)) process.kill(0, "SIGKILL");
    return original(first, second, ...rest);
  };
}
require("node:module").syncBuiltinESMExports();
