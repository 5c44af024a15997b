import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseAttributes } from "../git/attributes.js";
import type { Locations } from "../git/repository.js";
import { Git } from "../git/run.js";
import { SteadystateError } from "../merge/errors.js";
import type { Attributes } from "../merge/policy.js";
import type { Side } from "../merge/sides.js";
import { readText } from "../store/files.js";
import type { Operation } from "../store/review-log.js";

/** What git and the launcher say about one run of a driver, and what can be seen of the operation around it. */
export class Context implements Locations {
  readonly files: { base: string; ours: string; theirs: string; result: string };
  readonly markerSize: number;
  readonly path: string;
  readonly attributes: Attributes;
  readonly root: string = process.cwd();
  readonly git: Git = new Git(this.root);
  readonly gitDir: string;
  /** The commit being merged in. Git sets this only in a merge or pull. */
  readonly incoming: string | undefined = Object.keys(process.env)
    .find((name) => name.startsWith("GITHEAD_"))
    ?.slice(8);
  private readonly theirLabel: string;

  constructor(args: readonly string[]) {
    const [base, ours, theirs, result, markerSize, path, theirLabel] = args;
    this.files = { base, ours, theirs, result };
    this.markerSize = Number(markerSize);
    this.path = path;
    this.theirLabel = theirLabel;
    const attributes = readFileSync(0, "utf8");
    if (attributes === "") throw new SteadystateError("E_GIT", "git could not read the file's attributes");
    this.attributes = parseAttributes(attributes);
    const usual = process.env.GIT_DIR ?? ".git";
    this.gitDir = resolve(existsSync(join(usual, "HEAD")) ? usual : this.git.line(["rev-parse", "--git-dir"]));
  }

  /** False under `git merge-tree`, `--remerge-diff`, rerere and in a bare repository, none of which lock the index. */
  get changesWorkTree(): boolean {
    return this.has("index.lock");
  }

  /** Which side git's `%A` is. It is remote wherever git applies the user's own work on top of something else. */
  ourSide(): Side {
    const override = process.env.STEADYSTATE_OURS;
    if (override === "local" || override === "remote") return override;
    if (this.incoming) {
      const isAutostash = this.has("MERGE_AUTOSTASH") && this.git.commit("HEAD") !== this.read("ORIG_HEAD");
      return isAutostash ? "remote" : "local";
    }
    if (this.rebaseFolder()) return this.has("MERGE_HEAD") ? "local" : "remote";
    const appliesOwnWork = ["Stashed changes", "local"].includes(this.theirLabel) || callerIsStash();
    return appliesOwnWork ? "remote" : "local";
  }

  operation(): Operation & { step?: string } {
    const rebase = this.rebaseFolder();
    if (rebase) {
      const from = this.read(`${rebase}/orig-head`);
      const step = this.read(`${rebase}/msgnum`) || this.read(`${rebase}/next`);
      return { kind: "rebase", from, id: `rebase ${from} ${this.read(`${rebase}/onto`)}`, step };
    }
    const from = (this.incoming && this.read("ORIG_HEAD")) || (this.git.commit("HEAD") ?? "");
    if (this.incoming) return { kind: "merge", from, id: `merge ${from} ${this.incoming}` };
    return { kind: "cherry-pick, revert or stash", from, id: `other ${this.read("sequencer/head") || from}` };
  }

  read(stateFile: string): string {
    return readText(join(this.gitDir, stateFile))?.trim() ?? "";
  }

  private has(stateFile: string): boolean {
    return existsSync(join(this.gitDir, stateFile));
  }

  private rebaseFolder(): string | undefined {
    return this.has("rebase-merge") ? "rebase-merge" : this.has("rebase-apply/rebasing") ? "rebase-apply" : undefined;
  }
}

/** Before git 2.44 nothing but its command line tells `stash pop` from `cherry-pick`, and only Linux shows that. */
function callerIsStash(): boolean {
  try {
    const words = readFileSync(`/proc/${process.env.STEADYSTATE_GIT_PID}/cmdline`, "utf8").split("\0");
    const stash = words.indexOf("stash");
    return stash > 0 && ["pop", "apply"].includes(words[stash + 1]);
  } catch {
    return false;
  }
}
