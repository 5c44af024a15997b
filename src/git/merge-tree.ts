import { copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SteadystateError } from "../merge/model/errors.js";
import { VERSIONS } from "../merge/model/sides.js";
import type { Files } from "../merge/tree/pairing.js";
import { decodePaths, type Git } from "./run.js";

/** What `git merge-tree` found. */
export interface GitsMerge {
  tree: string;
  isClean: boolean;
  /** The versions of each path that is in conflict. */
  stages: Map<string, Partial<Files>>;
  /** `type` is one of the short descriptions that git promises never to change, such as `CONFLICT (rename/rename)`. */
  messages: { type: string; paths: string[] }[];
}

export interface RepositoryFolders {
  gitDir: string;
  commonDir: string;
}

/**
 * Git's merge of two commits with one `merge` attribute for every file, so that it runs no driver. Only
 * `info/attributes` overrides all others, so git is given a common folder of ours, which includes the real one's config.
 */
export class MergeTree {
  private readonly git: Git;
  private readonly config: string;
  private readonly included: string;

  /** `contents` says whether git merges lines, or leaves every merge of contents as a conflict. */
  constructor(git: Git, repo: RepositoryFolders, folder: string, contents: "lines" | "none") {
    for (const name of ["info", "refs"]) mkdirSync(join(folder, name), { recursive: true });
    writeFileSync(join(folder, "info", "attributes"), contents === "lines" ? "* merge\n" : "* -merge\n");
    if (existsSync(join(repo.commonDir, "shallow")))
      copyFileSync(join(repo.commonDir, "shallow"), join(folder, "shallow"));
    this.config = join(folder, "config");
    this.included = join(repo.commonDir, "config");
    this.git = git.with({
      GIT_DIR: repo.gitDir,
      GIT_COMMON_DIR: folder,
      GIT_OBJECT_DIRECTORY: git.variable("GIT_OBJECT_DIRECTORY") ?? join(repo.commonDir, "objects"),
      GIT_INDEX_FILE: join(folder, "no-index"),
    });
  }

  /** Takes the full ids of commits. Git follows no moved folder in a merge of merge bases. */
  run(local: string, remote: string, ofBases = false): GitsMerge {
    const hash = local.length === 64 ? "sha256" : "sha1";
    const format = `[core]\nrepositoryFormatVersion = 1\n[extensions]\nobjectFormat = ${hash}\n`;
    const path = this.included.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n");
    writeFileSync(this.config, `${format}[include]\npath = "${path}"\n`);
    // Renormalizing would run the filters that a branch names.
    const settings = ["merge.renormalize=false", ...(ofBases ? ["merge.directoryRenames=false"] : [])];
    const { status, stdout, stderr } = this.git.attempt([
      ...settings.flatMap((setting) => ["-c", setting]),
      ...["merge-tree", "--write-tree", "-z", "--allow-unrelated-histories", local, remote],
    ]);
    if (status === 129) throw new SteadystateError("E_INPUT", "this needs git 2.38 or later", "Upgrade git.");
    const [tree, ...fields] = decodePaths(stdout).split("\0");
    if ((status !== 0 && status !== 1) || !/^[0-9a-f]+$/.test(tree))
      throw new SteadystateError("E_GIT", `git merge-tree failed: ${stderr}`);

    const merge: GitsMerge = { tree, isClean: status === 0, stages: new Map(), messages: [] };
    let at = 0;
    for (; fields[at]; at++) {
      const [, mode, id, stage, name] = /^(\d+) (\w+) (\d)\t(.*)/s.exec(fields[at]) ?? [];
      merge.stages.set(name, { ...merge.stages.get(name), [VERSIONS[Number(stage) - 1]]: { mode, id } });
    }
    // Each is a number of paths, those paths, a type and a sentence. Advice on submodules may follow the last.
    for (at++; /^\d+$/.test(fields[at] ?? ""); at += Number(fields[at]) + 3) {
      const end = at + 1 + Number(fields[at]);
      merge.messages.push({ type: fields[end], paths: fields.slice(at + 1, end) });
    }
    return merge;
  }
}
