import { spawn, spawnSync } from "node:child_process";
import fs, { renameSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join, relative } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { Repository } from "../../src/git/repository.js";
import { SteadystateError } from "../../src/merge/model/errors.js";
import { sync } from "../../src/sync/sync.js";
import { importCommits } from "./history.js";
import { CLI, PACKAGE, Repo, scratch } from "./repo.js";

/** Spares each git command what no test looks at: waiting for the disk, sample hooks, and a check for garbage. */
const QUICK = "[core]\nfsync = none\n[init]\ntemplateDir =\n[maintenance]\nauto = false\n[receive]\nautoGc = false\n";

/** A bare repository with one commit of `files`, and a clone of it for each name. */
export function team(files, names = ["ann", "bob"]) {
  const home = scratch();
  new Repo(home, home).write({ ".gitconfig": QUICK }).git("init", "-q", "--bare", "-b", "main", "hub.git");
  const hub = new Repo(join(home, "hub.git"), home, "hub.git");
  const given = Object.entries(files).filter(([, content]) => content !== null);
  importCommits(hub, [{ branch: "main", files: Object.fromEntries(given) }]);
  return [...names.map((name) => hub.clone(name)), hub];
}

export async function synced(repo) {
  await share(repo);
  return repo;
}

/** Opens a clone for code that runs in this process, which is quicker than starting the program. */
export function opened(repo) {
  for (const name of new Set([...Object.keys(process.env), ...Object.keys(repo.env)]))
    if (process.env[name] !== repo.env[name]) vi.stubEnv(name, repo.env[name]);
  onTestFinished(() => vi.unstubAllEnvs());
  return Repository.open(repo.dir);
}

/** Syncs in this process. A refusal is given as `error`, with its hint. */
export function trySync(repo, request = {}) {
  return sync(opened(repo), request).catch((error) => {
    if (!(error instanceof SteadystateError)) throw error;
    return { error: `${error.message}\n${error.hint}` };
  });
}

/** Writes `files` and syncs in this process, which must succeed. */
export async function share(repo, files = {}, request = {}) {
  const result = await trySync(repo.write(files), request);
  if (result.error || result.hasConflicts) throw new Error(result.error ?? JSON.stringify(result.conflicts));
  return result;
}

/** The work tree without git's folder and the watermark's. */
export function filesOf(repo) {
  return repo.files(repo.dir, /^\.(git|worktree)(\/|$)/);
}

/** Gives the signal that ended the sync: none if it has fewer steps. */
export async function killedSync(repo, step) {
  const preload = ["--require", join(PACKAGE, "test/support/die-at-step.cjs")];
  return (await startSync(repo, { DIE_AT: step }, preload)).signal;
}

/** Saves as many editors do: into a new file, which then takes the name. */
export function saveByRename(repo, name, content) {
  renameSync(repo.write({ "../draft": content }).path("../draft"), repo.path(name));
}

/**
 * Calls `act` with the path of each file of the work tree that code in this process is about to rename or link to, and
 * again just afterwards. Gives a function that ends this.
 */
export function atEachSwap(repo, act) {
  let isBusy = false;
  const originals = { renameSync: fs.renameSync, linkSync: fs.linkSync };
  for (const [name, original] of Object.entries(originals)) {
    fs[name] = (...paths) => {
      const path = paths.map((each) => relative(repo.dir, String(each))).find((each) => !each.startsWith("."));
      if (isBusy || !path) return original(...paths);
      isBusy = true;
      try {
        act(path, `before ${name}`);
        original(...paths);
        act(path, `after ${name}`);
      } finally {
        isBusy = false;
      }
    };
  }
  syncBuiltinESMExports();
  const end = () => {
    Object.assign(fs, originals);
    syncBuiltinESMExports();
  };
  onTestFinished(end);
  return end;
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

/** What a colleague does with plain git. */
export function pushed(repo, files = {}) {
  repo.commit(files);
  repo.git("push", "-q");
  return repo;
}

/** A sync that must be refused with these words, and change neither the hub nor the clone. */
export async function expectRefusal([repo, hub], words, request = {}) {
  const state = () => [
    hub.git("for-each-ref"),
    repo.tryGit("rev-parse", "HEAD"),
    repo.git("ls-files", "-s"),
    filesOf(repo),
  ];
  const before = state();
  expect((await trySync(repo, request)).error).toMatch(words);
  expect(state()).toEqual(before);
}

export function namesOn(hub, branch = "main") {
  return hub.git("ls-tree", "-r", "--name-only", branch).split("\n");
}

/** Has git run `command` in the clone, the first time that it calls the script at `path`. */
export function runOnce(repo, path, command) {
  const clean = `unset GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE; cd '${repo.dir}'`;
  repo.script(path, `${clean}\nmkdir ../once 2>/dev/null && { ${command}; } </dev/null >/dev/null 2>&1\nexit 0`);
  return repo.path(path);
}

/** Takes `{ name: [base, local, remote] }`. Bob has pushed the remote versions, and Ann has the local ones on disk. */
export function diverged(files) {
  const version = (index) =>
    Object.fromEntries(Object.entries(files).map(([name, versions]) => [name, versions[index]]));
  const [ann, bob, hub] = team(version(0));
  return [ann.write(version(1)), pushed(bob, version(2)), hub];
}
