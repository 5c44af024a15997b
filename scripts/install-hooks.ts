import { spawnSync } from "node:child_process";
import { builtCli } from "./programs.js";

// npm runs scripts in the package's folder, but a relative path means the folder that npm was run in.
const { status } = spawnSync(process.execPath, [builtCli(), "install", ...process.argv.slice(2)], {
  cwd: process.env.INIT_CWD,
  stdio: "inherit",
});
process.exitCode = status ?? 2;
