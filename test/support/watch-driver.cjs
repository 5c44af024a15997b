// Preloaded into the drivers. Notes each process in the file STARTS. Before step number FAIL_AT of the shared one, it
// sends that the signal FAIL_WITH, or else removes its folder. The steps are the start, each write or rename of a file,
// and each signal to the launcher.
const fs = require("node:fs");

if (process.argv[1].endsWith("driver.cjs")) {
  const isShared = process.argv.length > 3;
  fs.appendFileSync(process.env.STARTS, `${isShared ? "shared" : "own"} ${process.pid}\n`);
  let steps = 0;
  const step = () => {
    if (!isShared || ++steps !== Number(process.env.FAIL_AT)) return;
    if (process.env.FAIL_WITH) process.kill(process.pid, process.env.FAIL_WITH);
    else fs.rmSync(process.argv[3], { recursive: true });
  };
  step();
  for (const name of ["writeFileSync", "renameSync", "writeSync"]) {
    const original = fs[name];
    fs[name] = (...args) => {
      if (name !== "writeSync" || args[0] === 4) step();
      return original(...args);
    };
  }
}
