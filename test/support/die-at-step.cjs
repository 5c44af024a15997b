// Preloaded into a sync. Kills its whole process group before step number DIE_AT, where a step is a run of git or a
// rename, link or removal of a file.
const childProcess = require("node:child_process");
const fs = require("node:fs");

let steps = 0;
for (const [module, name] of [
  [childProcess, "spawnSync"],
  [fs, "renameSync"],
  [fs, "linkSync"],
  [fs, "rmSync"],
]) {
  const original = module[name];
  module[name] = (...args) => {
    const changesNothing =
      name === "rmSync"
        ? !fs.existsSync(args[0])
        : /^(rev-parse|config|diff-|merge-base|cat-file|check-attr|var|rev-list|ls-files|remote|symbolic-ref|--literal)/.test(
            args[1]?.[0],
          );
    if (!changesNothing && ++steps === Number(process.env.DIE_AT)) process.kill(0, "SIGKILL");
    return original(...args);
  };
}
require("node:module").syncBuiltinESMExports();
