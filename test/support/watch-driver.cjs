// Preloaded into the drivers. Notes each process in the file STARTS, and sends the shared one FAIL_WITH before step
// number FAIL_AT. Its steps are its start, each write or rename of a file, and each signal to the launcher.
const fs = require("node:fs");

if (process.argv[1].endsWith("driver.cjs")) {
  const isShared = process.argv.length > 3;
  fs.appendFileSync(process.env.STARTS, `${isShared ? "shared" : "own"} ${process.pid}\n`);
  let steps = 0;
  const step = () => {
    if (isShared && ++steps === Number(process.env.FAIL_AT)) process.kill(process.pid, process.env.FAIL_WITH);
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
