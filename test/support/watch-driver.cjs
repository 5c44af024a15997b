// Preloaded into the drivers. Notes each process in the file STARTS. In those of the kinds that FAIL_IN names, it brings
// about the fault FAIL_WITH before step number FAIL_AT. The steps are the start, and each write or rename.
const fs = require("node:fs");

const FAULTS = {
  "no folder": () => fs.rmSync(process.argv[3], { recursive: true }),
  // A signal to the supervisor of a shared process, or to the launcher of any other.
  "parent SIGKILL": () => stallAfter("SIGKILL"),
  "parent SIGTERM": () => stallAfter("SIGTERM"),
};

/** Goes on only when the test says so, as a process that is late. */
function stallAfter(signal) {
  process.kill(process.ppid, signal);
  while (fs.existsSync(process.env.STARTS) && !fs.existsSync("wake"))
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
}

if (process.argv[1].endsWith("driver.cjs")) {
  const { STARTS, FAIL_IN = "shared", FAIL_AT, FAIL_WITH } = process.env;
  const kind = process.argv.length > 3 ? "shared" : "own";
  fs.appendFileSync(STARTS, `${kind} ${process.pid}\n`);
  let steps = 0;
  const step = () => {
    if (!FAIL_IN.includes(kind) || ++steps !== Number(FAIL_AT)) return;
    if (FAULTS[FAIL_WITH]) FAULTS[FAIL_WITH]();
    else process.kill(process.pid, FAIL_WITH);
  };
  step();
  for (const name of ["writeFileSync", "renameSync"]) {
    const original = fs[name];
    fs[name] = (...args) => {
      step();
      return original(...args);
    };
  }
}
