import { join, resolve } from "node:path";
import type { Repository } from "../git/repository.js";
import { SteadystateError } from "../merge/errors.js";
import { statOf } from "../store/files.js";

const NOTHING_LOST = "Your files are as you left them. Run `steadystate sync` again when that is mended.";

/** The shared branch. All traffic goes through git, so SSH keys and credential helpers work. */
export class SharedBranch {
  readonly remote: string;
  readonly name: string;
  readonly trackingRef: string;
  private readonly repo: Repository;
  private readonly branch: string;
  private readonly hasUpstream: boolean;

  constructor(repo: Repository, branch: string, wanted: string | undefined) {
    const remotes = repo.line(["remote"]).split("\n").filter(Boolean);
    const configured = repo.config(`branch.${branch}.remote`);
    const remote =
      wanted ??
      [configured, "origin", remotes.length === 1 ? remotes[0] : undefined].find(
        (name) => name && remotes.includes(name),
      );
    if (!remote || !remotes.includes(remote)) {
      const hint =
        remotes.length > 0 ? `Name one with --remote: ${remotes.join(", ")}` : "Add one: git remote add origin <url>";
      throw new SteadystateError(
        "E_INPUT",
        wanted ? `there is no remote '${wanted}'` : "there is no remote to sync with",
        hint,
      );
    }
    this.repo = repo;
    this.remote = remote;
    this.branch = branch;
    this.hasUpstream = configured !== undefined;
    // Not the upstream: a topic branch started from origin/main has that as its upstream, and must not be pushed there.
    this.name = `${remote}/${branch}`;
    this.trackingRef = `refs/remotes/${this.name}`;
  }

  /** The branch's commit on the remote; undefined if it is not there yet. */
  fetch(): string | undefined {
    const refspec = `+refs/heads/${this.branch}:${this.trackingRef}`;
    const options = ["--quiet", "--no-tags", "--no-write-fetch-head", "--no-auto-gc", "--no-recurse-submodules"];
    const fetched = this.repo.attempt(["fetch", ...options, "--end-of-options", this.remote, refspec]);
    if (fetched.ok) return this.repo.commit(this.trackingRef);
    const listed = this.repo.attempt([
      "ls-remote",
      "--exit-code",
      "--end-of-options",
      this.remote,
      `refs/heads/${this.branch}`,
    ]);
    if (listed.status === 2) return undefined;
    // Someone may have created it between the two questions.
    if (listed.ok && this.repo.attempt(["fetch", ...options, "--end-of-options", this.remote, refspec]).ok)
      return this.repo.commit(this.trackingRef);
    throw new SteadystateError("E_GIT", `could not fetch from '${this.remote}': ${fetched.stderr}`, NOTHING_LOST);
  }

  /** Never forces. Gives the error to report if it turns out that nobody else was simply faster. */
  push(commit: string): SteadystateError | undefined {
    const { ok, stderr } = this.repo.attempt([
      "push",
      "--quiet",
      "--no-follow-tags",
      "--end-of-options",
      this.remote,
      `${commit}:refs/heads/${this.branch}`,
    ]);
    const said = stderr
      .split("\n")
      .filter((line) => !line.startsWith("hint:"))
      .join("\n");
    return ok ? undefined : new SteadystateError("E_GIT", `could not push to '${this.remote}': ${said}`, NOTHING_LOST);
  }

  /** The files that a push locks, if the remote is a folder: its git is then our child, and dies with us. */
  refFiles(): string[] {
    const url = this.repo.optionalLine(["remote", "get-url", "--push", "--", this.remote]) ?? "";
    const folder = resolve(this.repo.root, url.replace(/^file:\/\//, ""));
    return statOf(join(folder, "HEAD")) ? ["HEAD", `refs/heads/${this.branch}`].map((name) => join(folder, name)) : [];
  }

  /** Lets `git pull`, `status` and `preview` find the shared branch, unless the branch already follows another. */
  becomeUpstream(): void {
    if (this.hasUpstream) return;
    this.repo.attempt(["config", `branch.${this.branch}.merge`, `refs/heads/${this.branch}`]);
    this.repo.attempt(["config", `branch.${this.branch}.remote`, this.remote]);
  }
}
