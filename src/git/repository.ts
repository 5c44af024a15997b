import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isAbsolute, join, posix, relative, resolve, sep } from "node:path";
import { SteadystateError } from "../merge/model/errors.js";
import { Git } from "./run.js";

/** An operation that has stopped half-way, by the name of the git command that continues it. */
export type Unfinished = "merge" | "rebase" | "am" | "cherry-pick" | "revert";

/** These are files however the repository keeps its refs, and no git command tells of them. */
const STATE_FILES: [string, Unfinished][] = [
  ["rebase-merge", "rebase"],
  ["rebase-apply/rebasing", "rebase"],
  ["rebase-apply", "am"],
  ["MERGE_HEAD", "merge"],
];

/** Where a work tree keeps its things. Enough for code that must not wait for git to be asked. */
export interface Locations {
  root: string;
  /** Of this work tree; linked work trees each have their own. */
  gitDir: string;
}

/** A work tree. Git runs at its top, and paths are relative to it, with forward slashes. */
export class Repository extends Git implements Locations {
  readonly root: string;
  readonly gitDir: string;
  readonly commonDir: string;

  private constructor(root: string, gitDir: string, commonDir: string) {
    // Git passes these to hooks and aliases relative to another folder than the one it will run in here.
    const absolute = (name: string): string | undefined => process.env[name] && resolve(process.env[name]);
    super(root, {
      GIT_DIR: absolute("GIT_DIR"),
      GIT_WORK_TREE: absolute("GIT_WORK_TREE"),
      GIT_INDEX_FILE: absolute("GIT_INDEX_FILE"),
    });
    this.root = root;
    this.gitDir = gitDir;
    this.commonDir = commonDir;
  }

  static open(folder: string = process.cwd()): Repository {
    if (!existsSync(folder)) throw new SteadystateError("E_INPUT", `there is no folder '${folder}'`);
    const found = new Git(folder).attempt([
      "rev-parse",
      "--path-format=absolute",
      "--show-toplevel",
      "--git-dir",
      "--git-common-dir",
    ]);
    if (!found.ok) {
      const cause = /not a git repository|must be run in a work tree/.test(found.stderr) ? "" : ` (${found.stderr})`;
      throw new SteadystateError(
        "E_INPUT",
        `'${folder}' is not in the work tree of a git repository${cause}`,
        "Run this inside a repository, or `git init` first.",
      );
    }
    const [root, gitDir, commonDir] = found.stdout
      .toString()
      .split("\n")
      .map((path) => resolve(path));
    return new Repository(root, gitDir, commonDir);
  }

  /** Undefined when HEAD is detached. */
  branch(): string | undefined {
    return this.optionalLine(["symbolic-ref", "--quiet", "HEAD"])?.replace(/^refs\/heads\//, "");
  }

  upstream(): string | undefined {
    return this.optionalLine(["rev-parse", "--abbrev-ref", "@{upstream}"]);
  }

  /** The path in this work tree of a file that a person named. */
  pathOf(file: string): string {
    if (!isInside(this.root, resolve(file)))
      throw new SteadystateError("E_INPUT", `'${file}' is outside this repository`);
    const path = pathFrom(this.root, resolve(file));
    // The shell of macOS may complete a name in the decomposed form, which git there keeps composed.
    return path !== path.normalize("NFC") && this.isEnabled("core.precomposeUnicode") ? path.normalize("NFC") : path;
  }
}

export function unfinishedOperation(repo: Git & Locations): Unfinished | undefined {
  const byFile = STATE_FILES.find(([name]) => existsSync(join(repo.gitDir, name)));
  if (byFile) return byFile[1];
  const [picked, reverted] = repo.commits(["CHERRY_PICK_HEAD", "REVERT_HEAD"]);
  if (picked || reverted) return picked ? "cherry-pick" : "revert";
  // Between two commits of a series, only the list of those still to come is left.
  const todo = join(repo.gitDir, "sequencer", "todo");
  if (!existsSync(todo)) return undefined;
  return readFileSync(todo, "utf8").startsWith("revert") ? "revert" : "cherry-pick";
}

/** The git folder of each work tree. */
export function gitDirsOf(commonDir: string): string[] {
  const linked = join(commonDir, "worktrees");
  return [commonDir, ...(existsSync(linked) ? readdirSync(linked).map((name) => join(linked, name)) : [])];
}

/** The way from a folder to a path, as git writes it. */
export function pathFrom(folder: string, path: string): string {
  return relative(folder, path).replaceAll(sep, "/");
}

/** Git runs hooks and drivers at the top of the work tree, but a command is pasted where the user stands. */
export function fromUsersFolder(path: string): string {
  return posix.relative(process.env.GIT_PREFIX || ".", path);
}

export function isInside(folder: string, path: string): boolean {
  // On Windows this ignores case, as a drive letter needs, and gives an absolute path for another drive.
  const way = relative(folder, path);
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}

/** Whether `path` is `scope` or lies below it. The empty scope is the whole tree. */
export function isInScope(path: string, scope: string): boolean {
  return scope === "" || path === scope || path.startsWith(`${scope}/`);
}
