import { gitDirsOf } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { SteadystateError } from "../merge/model/errors.js";
import { readState } from "../store/files.js";

const LOCAL = "refs/heads/";
const TRACKING = "refs/remotes/";

/** Where a branch is pushed to. */
export interface Destination {
  remote: string;
  ref: string;
  /** The commit that was there at the last fetch, if this repository keeps track. */
  known: string | undefined;
}

export interface Branch {
  /** As `git branch --all` shows it: `topic` or `origin/topic`. */
  name: string;
  ref: string;
  tip: string;
  isLocal: boolean;
  isCheckedOut: boolean;
}

/** The local and remote-tracking branches as they are now. */
export class Branches {
  private readonly git: Git;
  private readonly byRef = new Map<string, Branch>();
  private readonly aliases = new Map<string, string>();
  private readonly pushRemotes = new Map<string, string>();
  private remotes: string[] | undefined;

  constructor(git: Git, commonDir: string) {
    this.git = git;
    const inUse = branchesInUse(commonDir);
    const format = "%(refname) %(objectname) %(symref) %(if)%(worktreepath)%(then)out%(end) %(push:remotename)";
    for (const line of git.line(["for-each-ref", `--format=${format}`, LOCAL, TRACKING]).split("\n")) {
      const [ref, tip, target, out, pushRemote] = line.split(" ");
      const isLocal = ref.startsWith(LOCAL);
      const name = ref.slice((isLocal ? LOCAL : TRACKING).length);
      if (target) this.aliases.set(ref, target);
      else if (tip) this.byRef.set(ref, { name, ref, tip, isLocal, isCheckedOut: out !== "" || inUse.has(ref) });
      this.pushRemotes.set(ref, pushRemote);
    }
  }

  at(ref: string): Branch | undefined {
    return this.byRef.get(this.aliases.get(ref) ?? ref);
  }

  /** The branch that a person named. */
  named(name: string): Branch {
    const found = ["", LOCAL, TRACKING, "refs/"].map((prefix) => this.at(prefix + name)).find(Boolean);
    if (found) return found;
    const similar = [...this.byRef.values()].find((branch) => !branch.isLocal && branch.name.endsWith(`/${name}`));
    const hint = similar ? `Did you mean ${similar.name}?` : "Check the name, or `git fetch` first.";
    throw new SteadystateError("E_INPUT", `there is no branch '${name}'`, hint);
  }

  /** A local branch goes to its own name. Its upstream may be the very branch that is being merged into it. */
  destinationOf({ name, ref, tip, isLocal }: Branch): Destination {
    // Longest first, since one remote's name may start with another's.
    this.remotes ??= this.git.lines(["remote"]).sort((a, b) => b.length - a.length);
    const { remotes } = this;
    const remote = isLocal
      ? [this.pushRemotes.get(ref), remotes.length === 1 ? remotes[0] : "origin"].find((each) =>
          remotes.includes(each ?? ""),
        )
      : remotes.find((each) => name.startsWith(`${each}/`));
    if (!remote) {
      const hint = "Add one with `git remote add`, or leave out --push.";
      throw new SteadystateError("E_INPUT", `there is no remote to push '${name}' to`, hint);
    }
    return isLocal
      ? { remote, ref, known: this.at(`${TRACKING}${remote}/${name}`)?.tip }
      : { remote, ref: LOCAL + name.slice(remote.length + 1), known: tip };
  }
}

/** Branches that a work tree has left for a rebase or a bisect, and will come back to. No git command lists them. */
function branchesInUse(commonDir: string): Set<string> {
  const names = gitDirsOf(commonDir).flatMap((gitDir) =>
    ["rebase-merge/head-name", "rebase-apply/head-name", "BISECT_START"].flatMap(
      (file) => readState({ gitDir }, file) ?? [],
    ),
  );
  return new Set(names.map((name) => (name.startsWith(LOCAL) ? name : LOCAL + name)));
}
