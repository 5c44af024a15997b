import { join } from "node:path";
import { SteadystateError } from "../merge/model/errors.js";

export interface GitOptions {
  cwd: string;
  input?: string | Uint8Array;
  env?: Record<string, string | undefined>;
  /** Hands the terminal to git. */
  interactive?: boolean;
}

export interface GitOutcome {
  ok: boolean;
  status: number | null;
  stdout: Buffer;
  stderr: string;
}

/** Only this file starts programs. No shell is involved, so arguments are only ever text. */
function runGit(args: readonly string[], { cwd, input = "", env, interactive }: GitOptions): GitOutcome {
  // Loaded on first use: most runs of a driver start no process, and the module takes milliseconds to load.
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const streams = interactive ? { stdio: "inherit" as const } : { input };
  const done = spawnSync("git", args, {
    ...streams,
    cwd,
    env: { ...process.env, ...env },
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  if (done.error && done.status === null && !done.signal) throw notStarted(done.error);
  return {
    ok: done.status === 0,
    status: done.status,
    stdout: done.stdout,
    stderr: done.stderr?.toString().trim() ?? "",
  };
}

/** As `runGit`, for a command that waits on the network and so must be possible to give up. */
function startGit(args: readonly string[], { cwd, env }: GitOptions, signal?: AbortSignal): Promise<GitOutcome> {
  const { execFile } = process.getBuiltinModule("node:child_process");
  const options = { cwd, env: { ...process.env, ...env }, signal, encoding: "buffer", maxBuffer: Infinity } as const;
  return new Promise((resolve, reject) => {
    const child = execFile("git", args, options, (error, stdout, stderr) => {
      if (signal?.aborted) reject(signal.reason);
      else if (error && child.pid === undefined) reject(notStarted(error));
      else resolve({ ok: !error, status: child.exitCode, stdout, stderr: stderr.toString().trim() });
    });
    child.stdin?.end();
  });
}

/** Runs a script in a Node process of its own, with this one's limit on memory. Gives nothing if that runs out. */
export function runNode(script: string, { cwd, input }: GitOptions): Buffer | undefined {
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const limits = process.execArgv.filter((option) => /^--max[-_]old[-_]space[-_]size=/.test(option));
  const done = spawnSync(process.execPath, [...limits, script], { cwd, input, maxBuffer: Number.POSITIVE_INFINITY });
  if (done.status === 0) return done.stdout;
  if (done.signal === "SIGKILL" || /out of memory|allocation failed/i.test(String(done.stderr))) return undefined;
  throw new Error(`a merge in a process of its own failed: ${done.error?.message ?? done.signal ?? done.stderr}`);
}

function notStarted({ message }: { message: string }): SteadystateError {
  return new SteadystateError("E_GIT", `could not start git: ${message}`, "Install git and put it on PATH.");
}

/** Git in one folder, with one environment. */
export class Git {
  readonly cwd: string;
  protected readonly env: GitOptions["env"];

  constructor(cwd: string, env: GitOptions["env"] = {}) {
    this.cwd = cwd;
    this.env = env;
  }

  with(env: GitOptions["env"]): Git {
    return new Git(this.cwd, { ...this.env, ...env });
  }

  /** A variable of the environment that git gets. */
  variable(name: string): string | undefined {
    return { ...process.env, ...this.env }[name];
  }

  attempt(args: readonly string[], input?: GitOptions["input"]): GitOutcome {
    return runGit(args, { cwd: this.cwd, env: this.env, input });
  }

  start(args: readonly string[], signal?: AbortSignal): Promise<GitOutcome> {
    return startGit(args, { cwd: this.cwd, env: this.env }, signal);
  }

  /** Git's output. Throws `E_GIT` with git's own words if it fails. */
  bytes(args: readonly string[], input?: GitOptions["input"]): Buffer {
    const { ok, stdout, stderr } = this.attempt(args, input);
    if (!ok)
      throw new SteadystateError(
        "E_GIT",
        `git ${args.find((arg) => /^[a-z-]+$/.test(arg) && arg[0] !== "-")} failed: ${stderr}`,
      );
    return stdout;
  }

  line(args: readonly string[], input?: GitOptions["input"]): string {
    return this.bytes(args, input).toString().replace(/\n$/, "");
  }

  /** Without empty ones. */
  lines(args: readonly string[]): string[] {
    return this.line(args).split("\n").filter(Boolean);
  }

  /** For questions to which git answers no by failing. */
  optionalLine(args: readonly string[]): string | undefined {
    const { ok, stdout } = this.attempt(args);
    return ok ? stdout.toString().replace(/\n$/, "") : undefined;
  }

  /** The output of a command run with `-z`. */
  fields(args: readonly string[], input?: GitOptions["input"]): string[] {
    return decodePaths(this.bytes(args, input)).split("\0").slice(0, -1);
  }

  /** The full id of what a name such as `HEAD:path` stands for, if anything. */
  objectId(name: string): string | undefined {
    return this.optionalLine(["rev-parse", "--quiet", "--verify", "--end-of-options", name]);
  }

  hasObject(name: string): boolean {
    return this.attempt(["cat-file", "-e", "--end-of-options", name]).ok;
  }

  /** The full id of the commit that `name` stands for, if any. */
  commit(name: string): string | undefined {
    return this.objectId(`${name}^{commit}`);
  }

  /** The commit that a person named. */
  requireCommit(name: string): string {
    const id = this.commit(name);
    if (!id)
      throw new SteadystateError(
        "E_INPUT",
        `'${name}' is not a commit in this repository`,
        "Check the name, or `git fetch` first.",
      );
    return id;
  }

  /** For the file system. It is bytes, since a name need not be UTF-8. */
  onDisk(path: string): Buffer {
    return encodePaths(join(this.cwd, path));
  }

  /** As `commit`, for several names in one run of git. */
  commits(names: readonly string[]): (string | undefined)[] {
    const lines = this.line(
      ["cat-file", "--batch-check=%(objectname)"],
      names.map((name) => `${name}^{commit}\n`).join(""),
    );
    return lines.split("\n").map((line) => (/^[0-9a-f]+$/.test(line) ? line : undefined));
  }

  config(key: string): string | undefined {
    return this.optionalLine(["config", "--get", key]);
  }

  isEnabled(key: string): boolean {
    return this.optionalLine(["config", "--type=bool", "--get", key]) === "true";
  }

  /** Opens a file in the user's git editor. Git picks the editor and passes the path to it as an argument. */
  edit(file: string): boolean {
    return runGit(["config", "--edit", "--file", file], { cwd: this.cwd, env: this.env, interactive: true }).ok;
  }

  /** Shows a blob in the user's git pager. */
  page(id: string): boolean {
    return runGit(["--paginate", "cat-file", "blob", id], { cwd: this.cwd, env: this.env, interactive: true }).ok;
  }

  isAncestor(older: string, newer: string): boolean {
    return this.attempt(["merge-base", "--is-ancestor", older, newer]).ok;
  }
}

/** A path need not be UTF-8. The bytes of one that is not become lone surrogates, which `encodePaths` turns back. */
export function decodePaths(bytes: Buffer): string {
  const text = bytes.toString();
  if (!text.includes("\uFFFD")) return text;
  const field = (raw: string): string => {
    const decoded = Buffer.from(raw, "latin1").toString();
    const isExact = Buffer.from(decoded).toString("latin1") === raw;
    return isExact ? decoded : raw.replace(/[\x80-\xff]/g, (char) => String.fromCharCode(0xdc00 + char.charCodeAt(0)));
  };
  return bytes.toString("latin1").split("\0").map(field).join("\0");
}

/** Only such a path can be an argument. */
export function isUtf8(path: string): boolean {
  return !/\p{Cs}/u.test(path);
}

export function encodePaths(text: string): Buffer {
  const parts = text.split(/(\p{Cs})/u);
  return Buffer.concat(
    parts.map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) & 0xff) : Buffer.from(part))),
  );
}

/** Input for a command run with `-z --stdin`. */
export function nulList(items: readonly string[]): Buffer {
  return encodePaths(items.map((item) => `${item}\0`).join(""));
}

/** An environment in which git reads no setting, and knows of no repository, but those in `folder`. */
export function withoutSettings(folder: string): GitOptions["env"] {
  const inherited = Object.keys(process.env).filter((name) => name.startsWith("GIT_") && name !== "GIT_EXEC_PATH");
  return {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    GIT_CONFIG_GLOBAL: `${folder}/no-config`,
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_ATTR_NOSYSTEM: "1",
    XDG_CONFIG_HOME: folder,
  };
}
