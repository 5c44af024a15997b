import { spawnSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const PACKAGE = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(PACKAGE, "dist", "cli.js");

/** From 2.45, git can keep refs in a reftable. */
export function hasReftable() {
  return spawnSync("git", ["clone", "-h"], { encoding: "utf8" }).output.join().includes("ref-format");
}

/** A folder that is removed when the test ends. */
export function scratch() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "steadystate-test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A copy of the built package, which a test may damage or delete. */
export function copyPackage(into = join(scratch(), "steadystate")) {
  for (const name of ["dist", "drivers", "hooks", "package.json"])
    cpSync(join(PACKAGE, name), join(into, name), { recursive: true });
  symlinkSync(join(PACKAGE, "node_modules"), join(into, "node_modules"));
  return into;
}

const installs = new Map();

/** Each folder comes before what it holds. */
function entriesOf(folder) {
  return readdirSync(folder, { recursive: true })
    .sort()
    .map((name) => {
      const stats = statSync(join(folder, name));
      return { name, mode: stats.mode, content: stats.isFile() ? readFileSync(join(folder, name)) : undefined };
    });
}

/** A real repository that none of the machine's git settings reach. */
export class Repo {
  dir: string;
  home: string;
  env: Record<string, string | undefined>;

  constructor(dir, home, author = "Test") {
    this.dir = dir;
    this.home = home;
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(GIT_|npm_|XDG_|STEADYSTATE|NODE_EXTRA|CI$|NO_COLOR|FORCE_COLOR)/.test(name),
    );
    this.env = {
      ...Object.fromEntries(inherited),
      PATH: join(PACKAGE, "test", "support", "bin") + delimiter + process.env.PATH,
      HOME: home,
      GIT_CONFIG_NOSYSTEM: "1",
      GIT_EDITOR: "true",
      GIT_TEST_FSYNC: "0",
      GIT_AUTHOR_NAME: author,
      GIT_AUTHOR_EMAIL: "test@example.com",
      GIT_COMMITTER_NAME: author,
      GIT_COMMITTER_EMAIL: "test@example.com",
    };
  }

  static create(name = "repo", ...initOptions) {
    const home = scratch();
    const repo = new Repo(join(home, name), home);
    mkdirSync(repo.dir);
    repo.git("init", "-q", "-b", "main", ...initOptions);
    return repo;
  }

  /** Installs once for each set of options, and then copies that repository. */
  static installed(...options) {
    const files = installs.get(options.join());
    if (!files) {
      const repo = Repo.create("repo", "--template=")
        .write({ ".git/info/exclude": "" })
        .install(...options);
      // A global install is not in the repository.
      if (!options.includes("--global")) installs.set(options.join(), entriesOf(repo.dir));
      return repo;
    }
    const home = scratch();
    const repo = new Repo(join(home, "repo"), home);
    mkdirSync(repo.dir);
    for (const { name, content, mode } of files) {
      if (content) writeFileSync(repo.path(name), content, { mode });
      else mkdirSync(repo.path(name), { recursive: true });
    }
    return repo;
  }

  clone(name, ...options) {
    this.git("clone", "-q", ...options, this.dir, join(this.home, name));
    return new Repo(join(this.home, name), this.home, name);
  }

  run(command, args, env = {}) {
    const done = spawnSync(command, args, {
      cwd: this.dir,
      env: { ...this.env, ...env },
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    });
    return { status: done.status, stdout: done.stdout, stderr: done.stderr, output: done.stdout + done.stderr };
  }

  tryGit(...args) {
    return this.run("git", args);
  }

  git(...args) {
    const { status, stdout, output } = this.tryGit(...args);
    if (status !== 0) throw new Error(`git ${args.join(" ")}: ${output}`);
    return stdout.trim();
  }

  cli(...args) {
    return this.run(process.execPath, [CLI, ...args]);
  }

  json(...args) {
    return JSON.parse(this.cli(...args, "--json").stdout);
  }

  install(...options) {
    const { status, output } = this.cli("install", ...options);
    if (status !== 0) throw new Error(output);
    return this;
  }

  path(name) {
    return join(this.dir, name);
  }

  /** Null deletes a file. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      if (content === null) rmSync(this.path(name), { force: true });
      else writeFileSync(this.path(name), content);
    }
    return this;
  }

  script(name, body, interpreter = "/bin/sh") {
    this.write({ [name]: `#!${interpreter}\n${body}\n` });
    chmodSync(this.path(name), 0o755);
  }

  /** Without the branch or commit that a marker's label names, which differs by run and by git's version. */
  read(name, encoding = "utf8") {
    const content = this.readExactly(name, encoding);
    return encoding ? content.replace(/^([<>]{7,} (?:LOCAL|REMOTE)) .*/gm, "$1") : content;
  }

  readExactly(name, encoding = "utf8") {
    return readFileSync(this.path(name), encoding);
  }

  has(name) {
    return existsSync(this.path(name));
  }

  attributes(line) {
    return this.write({ ".git/info/attributes": `${line}\n` });
  }

  head() {
    return this.git("rev-parse", "HEAD");
  }

  commit(files = {}) {
    this.write(files);
    this.git("add", "-A");
    this.git("commit", "-q", "--allow-empty", "-m", "change");
    return this.head();
  }

  /** Takes `{ name: [base, local, remote] }`. Leaves `main` at local and the branch `remote` at remote. Runs no hook. */
  diverge(files) {
    const git = (...args) => this.git("-c", "core.hooksPath=.git/no-hooks", "-c", "maintenance.auto=false", ...args);
    const commit = (index) => {
      this.write(Object.fromEntries(Object.entries(files).map(([name, versions]) => [name, versions[index]])));
      git("add", "-A");
      git("commit", "-q", "--allow-empty", "-m", "change");
    };
    commit(0);
    git("checkout", "-q", "-b", "remote");
    commit(2);
    git("checkout", "-q", "main");
    commit(1);
    return this;
  }

  merge(env = {}, branch = "remote") {
    return this.run("git", ["merge", "--no-edit", branch], env);
  }

  unmerged() {
    return this.git("diff", "--name-only", "-z", "--diff-filter=U").split("\0").filter(Boolean);
  }

  watermark() {
    return JSON.parse(this.read(".worktree/steadystate.json"));
  }

  /** Every file below a folder with its content, for checking that nothing changed. */
  files(folder = this.dir, skip = /^$/) {
    const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const names = entries
      .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
      .filter((name) => !skip.test(name));
    return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), "latin1")]));
  }

  workTree() {
    return this.files(this.dir, /^\.git\//);
  }
}

/** A PATH with git and the usual tools on it, but no Node. */
export function pathWithoutNode() {
  const folder = scratch();
  for (const tool of ["git", "sh", "grep", "head", "tail", "tr", "mv", "cp", "rm", "dirname", "cat"]) {
    symlinkSync(
      spawnSync("sh", ["-c", 'command -v "$1"', "sh", tool], { encoding: "utf8" }).stdout.trim(),
      join(folder, tool),
    );
  }
  return folder;
}
