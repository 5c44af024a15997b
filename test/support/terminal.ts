import { spawn } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { onTestFinished } from "vitest";
import { CLI } from "./repo.js";

/** The CLI in a real pseudo-terminal of 80 columns, which `script` provides. */
export function inTerminal(repo, args, env = {}) {
  const command = `stty cols 80 rows 24; exec "$NODE" "$CLI" ${args.join(" ")}`;
  const options = {
    cwd: repo.dir,
    env: { ...repo.env, TERM: "xterm", SHELL: "/bin/sh", NODE: process.execPath, CLI, ...env },
  };
  const child = spawn("script", ["--quiet", "--return", "--command", command, "/dev/null"], options);
  onTestFinished(() => child.kill("SIGKILL"));
  let raw = "";
  let seen = 0;
  let ended = false;
  child.stdout.setEncoding("utf8").on("data", (data) => {
    raw += data;
  });
  const exit = new Promise((resolve) => child.on("close", resolve)).finally(() => {
    ended = true;
  });
  const screen = () => stripVTControlCharacters(raw).replaceAll("\r", "");
  return {
    exit,
    screen,
    raw: () => raw,
    /** Waits for a prompt that has not been answered yet, and types. */
    async answer(prompt, keys) {
      // The limit only turns a wait for the wrong prompt into a failure that shows the screen.
      for (let waits = 0; !screen().includes(prompt, seen); waits++) {
        if (ended || waits > 3000) throw new Error(`never saw "${prompt}" in:\n${screen()}`);
        await new Promise((resolve) => setTimeout(resolve, 10));
      }
      seen = screen().length;
      child.stdin.write(keys);
    },
  };
}
