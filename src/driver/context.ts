import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseAttributes } from "../git/attributes.js";
import type { Locations } from "../git/repository.js";
import { Git } from "../git/run.js";
import { SteadystateError } from "../merge/model/errors.js";
import type { Attributes } from "../merge/model/policy.js";
import { otherSide, type Side } from "../merge/model/sides.js";
import { printable } from "../report/escape.js";
import { readState } from "../store/files.js";
import type { Operation } from "../store/review-log.js";
import type { Request } from "./request.js";

/** What a driver makes of a file. */
export interface Verdict {
  content: Uint8Array;
  clean: boolean;
  messages: string[];
}

function parseRefs(refs: Request["refs"]): { head?: string; origHead?: string; autostash?: string } {
  const [head, origHead, autostash] = refs.split("\n").map((line) => /^[0-9a-f]+$/.exec(line)?.[0]);
  return { head, origHead, autostash };
}

/** The commit being merged in. Git names it only in a merge or pull. */
export function incomingCommit(refs: Request["refs"]): string | undefined {
  const { head, origHead, autostash } = parseRefs(refs);
  // A command that a post-merge hook starts inherits the name, though that merge is over.
  if (origHead && head !== origHead && !autostash) return undefined;
  return Object.keys(process.env)
    .find((name) => name.startsWith("GITHEAD_"))
    ?.slice("GITHEAD_".length);
}

/** What git and the launcher say about one run of a driver, and what can be seen of the operation around it. */
export class Context implements Locations {
  readonly driver: Request["driver"];
  readonly files: { base: string; ours: string; theirs: string };
  readonly markerSize: number;
  readonly path: string;
  readonly attributes: Attributes;
  /** A process only takes requests that have its own environment and folder. */
  readonly root: string = process.cwd();
  readonly git: Git = new Git(this.root);
  readonly gitDir: string;
  readonly incoming: string | undefined;
  private readonly theirLabel: string;
  private readonly gitPid: number;
  /** As at the first file of this git process. A merge moves none of them between its files; other commands do. */
  private readonly mergeRefs: ReturnType<typeof parseRefs>;

  constructor(request: Request, gitPid: number) {
    const { base, ours, theirs, attributes, refs } = request;
    if (attributes === "") throw new SteadystateError("E_GIT", "git could not read the file's attributes");
    if (refs === "") throw new SteadystateError("E_GIT", "git could not read the repository's refs");
    this.driver = request.driver;
    this.files = { base, ours, theirs };
    this.markerSize = Number(request.markerSize);
    this.path = request.path;
    this.attributes = parseAttributes(attributes);
    this.theirLabel = request.theirLabel;
    this.gitPid = gitPid;
    this.mergeRefs = parseRefs(refs);
    this.incoming = incomingCommit(refs);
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
      const { head, origHead, autostash } = this.mergeRefs;
      return autostash && head !== origHead ? "remote" : "local";
    }
    // MERGE_HEAD is a file however git stores refs.
    if (this.rebaseFolder()) return this.has("MERGE_HEAD") ? "local" : "remote";
    const appliesOwnWork = ["Stashed changes", "local"].includes(this.theirLabel) || callerAppliesOwnWork(this.gitPid);
    return appliesOwnWork ? "remote" : "local";
  }

  /** The branch or commit of each side, as far as git tells. */
  sideNames(): Partial<Record<Side, string>> {
    const ours = this.ourSide();
    const rebase = this.rebaseFolder();
    // Before 2.44, git passes `%Y` on as it is. `checkout -m` gives words that name nothing.
    let theirName = ["%Y", "local", "theirs"].includes(this.theirLabel) ? undefined : this.theirLabel;
    let ourName: string | undefined;
    if (ours === "local" && this.incoming) {
      ourName = this.git.optionalLine(["symbolic-ref", "--quiet", "--short", "HEAD"]);
      theirName ||= process.env[`GITHEAD_${this.incoming}`];
    } else if (ours === "remote" && rebase) {
      ourName = this.read(`${rebase}/onto`);
      theirName ||= /^refs\/heads\/(.*)/.exec(this.read(`${rebase}/head-name`))?.[1];
    }
    const shown = (name = ""): string => printable(name.replace(/^([0-9a-f]{7})[0-9a-f]{33,57}\b/, "$1"));
    return { [ours]: shown(ourName), [otherSide(ours)]: shown(theirName) };
  }

  operation(): Operation & { step?: string } {
    const rebase = this.rebaseFolder();
    if (rebase) {
      const from = this.read(`${rebase}/orig-head`);
      const step = this.read(`${rebase}/msgnum`) || this.read(`${rebase}/next`);
      return { kind: "rebase", from, id: `rebase ${from} ${this.read(`${rebase}/onto`)}`, step };
    }
    const from = (this.incoming && this.mergeRefs.origHead) || (this.git.commit("HEAD") ?? "");
    if (this.incoming) return { kind: "merge", from, id: `merge ${from} ${this.incoming}` };
    return { kind: "cherry-pick, revert or stash", from, id: `other ${this.read("sequencer/head") || from}` };
  }

  read(stateFile: string): string {
    return readState(this, stateFile) ?? "";
  }

  private has(stateFile: string): boolean {
    return existsSync(join(this.gitDir, stateFile));
  }

  private rebaseFolder(): string | undefined {
    return this.has("rebase-merge") ? "rebase-merge" : this.has("rebase-apply/rebasing") ? "rebase-apply" : undefined;
  }
}

/** Git's own options that take the next word as their value. */
const TAKES_VALUE = /^(-C|-c|--git-dir|--work-tree|--namespace|--config-env|--attr-source)$/;

/**
 * Nothing but its command line tells `replay`, or `stash pop` before git 2.44, from `cherry-pick`, and only Linux
 * shows that.
 */
function callerAppliesOwnWork(gitPid: number): boolean {
  try {
    const words = readFileSync(`/proc/${gitPid}/cmdline`, "utf8").split("\0");
    const command = words.find(
      (word, index) =>
        index > 0 && /^[a-z][a-z-]*$/.test(word) && word !== "git" && !TAKES_VALUE.test(words[index - 1]),
    );
    return command === "stash" || command === "replay";
  } catch {
    return false;
  }
}
