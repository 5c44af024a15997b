// Preloaded into a sync. Kills its whole process group before step number DIE_AT, where a step is a run of git that
// changes something, or a rename, link or removal of a file. A checkout is one more step, in which git itself is
// killed on reaching a file that matches DIE_IN.
const childProcess = require("node:child_process");
const fs = require("node:fs");

const READS = /^(rev-|config|diff-|merge-base|cat-file|check-|var|ls-|remote|symbolic-ref|for-each|log|--literal)/;
const isScratch = (path) => /steadystate\/sync(\/|$)/.test(path);

let steps = 0;
const isLast = () => ++steps === Number(process.env.DIE_AT);

function withFatalFilter(args) {
  const rules = `${process.env.HOME}/fatal-attributes`;
  fs.writeFileSync(rules, `${process.env.DIE_IN ?? "*"} filter=fatal\n`);
  return ["-c", `core.attributesFile=${rules}`, "-c", "filter.fatal.smudge=kill -9 0", ...args];
}

for (const [module, name] of [
  [childProcess, "spawnSync"],
  [childProcess, "execFile"],
  [fs, "renameSync"],
  [fs, "linkSync"],
  [fs, "rmSync"],
]) {
  const original = module[name];
  module[name] = (first, second, ...rest) => {
    const changesNothing =
      module === childProcess
        ? READS.test(second[0]) || (isScratch(rest[0].env.GIT_INDEX_FILE) && !second.includes("-u"))
        : name === "rmSync"
          ? !fs.existsSync(first) || isScratch(first)
          : isScratch(second);
    if (!changesNothing && isLast()) process.kill(0, "SIGKILL");
    const isCheckout = module === childProcess && second.includes("-u") && !second.includes("--dry-run");
    return original(first, isCheckout && isLast() ? withFatalFilter(second) : second, ...rest);
  };
}
require("node:module").syncBuiltinESMExports();
