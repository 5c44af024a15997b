import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { CLI, Repo } from "./repo.js";

/** A bare repository with one commit of `files`, and a clone of it for each name. */
export function team(files, names = ["ann", "bob"]) {
  const seed = Repo.create();
  seed.commit(files);
  const hub = seed.clone("hub.git", "--bare");
  return [...names.map((name) => hub.clone(name)), hub];
}

export function synced(repo, ...options) {
  const { status, output } = repo.cli("sync", ...options);
  if (status !== 0) throw new Error(`sync gave ${status}: ${output}`);
  return repo;
}

/** Runs a sync in a process group of its own, so that it can be killed together with its children. */
export function startSync(repo, env = {}, nodeOptions = []) {
  const child = spawn(process.execPath, [...nodeOptions, CLI, "sync"], {
    cwd: repo.dir,
    env: { ...repo.env, ...env },
    detached: true,
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (data) => {
      output += data;
    });
  }
  return new Promise((resolve) => child.on("close", (status, signal) => resolve({ status, signal, output })));
}

/** A PATH whose git first runs `before`, a line of shell that sees git's arguments. */
export function pathWithSpy(repo, before) {
  const git = spawnSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).stdout.trim();
  repo.script("../spy/git", `${before}\nexec "${git}" "$@"`);
  return `${join(repo.home, "spy")}:${repo.env.PATH}`;
}
