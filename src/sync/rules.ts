import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { attributesOf } from "../git/attributes.js";
import type { WorkChange } from "../git/changes.js";
import { readBlobs } from "../git/objects.js";
import { encodePaths, Git, nulList } from "../git/run.js";
import { fileName } from "../merge/basics/paths.js";
import { SteadystateError } from "../merge/model/errors.js";
import { editsBetween, isRegular, type TreeEdit } from "../merge/tree/snapshot.js";
import type { LocalBranch } from "./branch.js";

const RULE_FILES = [".gitattributes", ".gitignore"];

function isRuleFile({ path }: { path: string }): boolean {
  return RULE_FILES.includes(fileName(path));
}

/** The attributes and ignore rules that will hold after a sync, and so hold for it. */
export class Rules {
  /** Git as it sees those rules. */
  readonly git: Git;
  /** Whether they may differ from the work tree's. */
  readonly areNew: boolean;
  private readonly repo: Git;

  constructor(repo: Git, git = repo) {
    this.repo = repo;
    this.git = git;
    this.areNew = git !== repo;
  }

  /** Git reads rules only from a work tree, so the merged rule files get one of their own. */
  static async arriving(
    branch: LocalBranch,
    changes: readonly WorkChange[],
    { canonical, bases, incoming }: { canonical?: string; bases: string[]; incoming: readonly TreeEdit[] },
  ): Promise<Rules> {
    const { repo } = branch;
    if (!canonical || !incoming.some(isRuleFile)) return new Rules(repo);
    const index = branch.scratch("rules-index");
    const { tree } = index.snapshot(branch.treeish(branch.head), [], changes.filter(isRuleFile));
    const policies = () => (path: string) => ({ engine: "lines", resolution: "both", path }) as const;
    const leavesOut = (path: string): boolean => !isRuleFile({ path });
    const merge = await branch.merger().merge({ local: tree, remote: canonical, bases, policies, leavesOut });
    index.apply(editsBetween(merge.trees.local, merge.tree));

    const folder = join(branch.folder, "rules");
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    const files = index.git
      .fields(["ls-files", "--stage", "-z", "--", ...RULE_FILES.map((name) => `:(glob)**/${name}`)])
      .map((field) => ({
        mode: field.slice(0, 6),
        id: field.split(" ")[1],
        path: field.slice(field.indexOf("\t") + 1),
      }))
      .filter(isRegular);
    const contents = readBlobs(
      repo,
      files.map(({ id }) => id),
    );
    for (const [at, { path }] of files.entries()) {
      mkdirSync(encodePaths(dirname(join(folder, path))), { recursive: true });
      writeFileSync(encodePaths(join(folder, path)), contents[at]);
    }
    return new Rules(
      repo,
      new Git(folder, { GIT_DIR: repo.gitDir, GIT_WORK_TREE: folder, GIT_INDEX_FILE: index.path }),
    );
  }

  ignored(paths: readonly string[]): Set<string> {
    if (paths.length === 0) return new Set();
    // Without the dot, a name that starts with a colon would be read as a pattern.
    const input = nulList(paths.map((path) => `./${path}`));
    const options = ["--no-index", "--verbose", "--non-matching", "-z", "--stdin"];
    const { status, stdout, stderr } = this.git.attempt(["check-ignore", ...options], input);
    if (status !== 0 && status !== 1) throw new SteadystateError("E_GIT", `git check-ignore failed: ${stderr}`);
    // For each path: the rule's file, line and pattern, and the path.
    const fields = stdout.toString("latin1").split("\0");
    return new Set(paths.filter((_, at) => /^[^!]/.test(fields[at * 4 + 2])));
  }

  /** The paths for which one of the attributes will have another value. */
  changing(paths: readonly string[], ...names: string[]): Set<string> {
    if (!this.areNew) return new Set();
    const [before, after] = [this.repo, this.git].map((git) => attributesOf(git, paths));
    return new Set(paths.filter((path) => names.some((name) => before(path)[name] !== after(path)[name])));
  }
}
