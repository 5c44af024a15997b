import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Repository } from "../git/repository.js";
import type { GitOutcome } from "../git/run.js";
import { mergeBasesOf } from "../git/store.js";
import { SteadystateError } from "../merge/model/errors.js";
import { shellWord, shortId } from "../report/escape.js";
import type { LocalBranch } from "./branch.js";
import type { Patience } from "./schedule.js";

const NOTHING_LOST = "Your files are as you left them. Sync again when that is mended.";
/** How many of the remote branch's past positions are searched for one that a force-push left behind. */
const MAX_POSITIONS = 100;

export interface Contact {
  remote?: string;
  /** Gives up a fetch or push that is under way. */
  signal?: AbortSignal;
  /** Without it a fetch or push may take any time. */
  patience?: Patience;
}

/** The shared branch. All traffic goes through git, so SSH keys and credential helpers work. */
export class SharedBranch {
  readonly remote: string;
  readonly name: string;
  readonly trackingRef: string;
  /** Where the remote branch was after the last sync. Unlike the tracking ref, no fetch moves or prunes it. */
  readonly seenRef: string;
  /** The branch's upstream, if that is some other branch. */
  readonly otherUpstream: string | undefined;
  private readonly repo: Repository;
  private readonly branch: string;
  private readonly ref: string;
  private readonly hasUpstream: boolean;
  private readonly limits: Contact;

  constructor({ repo, name: branch, settings }: LocalBranch, { remote: wanted, ...limits }: Contact) {
    const remotes = [
      ...new Set(settings.matching(/^remote\..+\.(?:push)?url$/).map(([key]) => key.slice(7, key.lastIndexOf(".")))),
    ];
    const configured = settings.get(`branch.${branch}.remote`);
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
    this.limits = limits;
    this.ref = `refs/heads/${branch}`;
    // Not the upstream: a topic branch started from origin/main has that as its upstream, and must not be pushed there.
    this.name = `${remote}/${branch}`;
    this.trackingRef = `refs/remotes/${this.name}`;
    this.seenRef = `refs/steadystate/seen/${encodeURIComponent(this.name)}`;
    const followed = configured && settings.get(`branch.${branch}.merge`)?.replace(/^refs\/heads\//, "");
    const upstream = configured === "." ? followed : followed && `${configured}/${followed}`;
    this.hasUpstream = configured !== undefined;
    this.otherUpstream = upstream === this.name ? undefined : upstream;
  }

  /** The branch's commit on the remote; undefined if it is not there. */
  async fetch(): Promise<string | undefined> {
    const options = ["--quiet", "--no-tags", "--no-write-fetch-head", "--no-auto-gc", "--no-recurse-submodules"];
    const refspec = `+${this.ref}:${this.trackingRef}`;
    // The reflog is what shows a force-push.
    const fetch = (): Promise<GitOutcome> =>
      this.contact(["-c", "core.logAllRefUpdates=true", "fetch", ...options], refspec);
    const fetched = await fetch();
    if (fetched.ok) return this.repo.commit(this.trackingRef);
    const listed = await this.contact(["ls-remote", "--exit-code"], this.ref);
    if (listed.status === 2) return undefined;
    // Someone may have created it between the two questions.
    if (listed.ok && (await fetch()).ok) return this.repo.commit(this.trackingRef);
    throw new SteadystateError("E_GIT", `could not fetch from '${this.remote}': ${fetched.stderr}`, NOTHING_LOST);
  }

  /**
   * Moves the remote branch from `canonical` to its descendant `commit`, so the lease forces nothing. It only keeps the
   * push from undoing a rewind or a deletion since the fetch. Gives the error to report unless someone was just faster.
   */
  async push(commit: string, canonical: string | undefined): Promise<SteadystateError | undefined> {
    if (canonical && !this.repo.isAncestor(canonical, commit)) throw new Error(`${commit} would drop ${canonical}`);
    const lease = `--force-with-lease=${this.ref}:${canonical ?? ""}`;
    const options = ["--quiet", "--no-follow-tags", "--recurse-submodules=check", lease];
    const { ok, stderr } = await this.contact(["push", ...options], `${commit}:${this.ref}`);
    if (ok) return undefined;
    const said = stderr.replace(/^hint:.*\n?/gm, "").trim();
    const [submodules, advice] = said.split("\n\nPlease try\n");
    const hint = advice ? "Push the submodule's commit from inside it, then sync again." : NOTHING_LOST;
    return new SteadystateError("E_GIT", `could not push to '${this.remote}': ${submodules}`, hint);
  }

  /** Refuses if sharing `tip` would bring back commits, or the whole branch, that someone took off the remote. */
  requireNothingUndone(tip: string, canonical: string | undefined): void {
    const { repo, trackingRef } = this;
    const [seen, tracked] = repo.commits([this.seenRef, trackingRef]);
    const known = [seen, tracked].filter((commit) => commit !== undefined);
    const push = `git push ${shellWord(this.remote)} ${shellWord(this.branch)}`;
    if (!canonical) {
      // A clone of an empty repository has an upstream too, but no branch of the remote.
      const isGone = (): boolean =>
        this.hasUpstream && !this.otherUpstream && repo.line(["for-each-ref", `refs/remotes/${this.remote}`]) !== "";
      if (!known.some((commit) => repo.isAncestor(commit, tip)) && !isGone()) return;
      const hint = `Switch to another branch. Or, to bring this one back: ${push}`;
      throw new SteadystateError("E_INPUT", `the branch '${this.branch}' was deleted on '${this.remote}'`, hint);
    }
    const lines = (...args: string[]): string[] => repo.optionalLine(args)?.split("\n").filter(Boolean) ?? [];
    const positions = [
      ...known,
      ...lines("rev-list", "--walk-reflogs", `--max-count=${MAX_POSITIONS}`, trackingRef),
      // Only this knows the position from before the reflog's first entry, which is the one that was cloned.
      ...lines("merge-base", "--fork-point", trackingRef, tip),
    ];
    const removed = mergeBasesOf(repo, tip, [...new Set(positions)]).find((base) => !repo.isAncestor(base, canonical));
    if (!removed) return;
    // A reflog expires.
    this.remember(removed);
    const commit = shortId(removed);
    throw new SteadystateError(
      "E_INPUT",
      `a force-push took the commit ${commit} off ${this.name}, and a sync would bring it back`,
      `To drop it here too and keep your own work: git rebase --autostash --onto ${shellWord(this.name)} ${commit}`,
    );
  }

  /** The newest commit in the history of `tip` that the remote has on any branch. */
  lastKnownOf(tip: string): string | undefined {
    const unknown = this.repo.line(["rev-list", "--boundary", tip, "--not", `--remotes=${this.remote}`]);
    return unknown === "" ? tip : /^-(.*)/m.exec(unknown)?.[1];
  }

  remember(commit: string): void {
    this.repo.bytes(["update-ref", this.seenRef, commit]);
  }

  /** The remote's folder, if it is one: its git is then our child, and dies with us. */
  folder(): string | undefined {
    const url = this.repo.optionalLine(["remote", "get-url", "--push", "--", this.remote]) ?? "";
    // On Windows the address is file:///C:/folder.
    const folder = resolve(this.repo.root, url.replace(/^file:\/\/(?:\/(?=[a-z]:))?/i, ""));
    return existsSync(join(folder, "objects")) ? folder : undefined;
  }

  /** Lets `git pull`, `status` and `preview` find the shared branch, unless the branch already follows another. */
  becomeUpstream(): void {
    if (this.hasUpstream) return;
    this.repo.attempt(["config", `branch.${this.branch}.merge`, this.ref]);
    this.repo.attempt(["config", `branch.${this.branch}.remote`, this.remote]);
  }

  private async contact(command: readonly string[], ref: string): Promise<GitOutcome> {
    const { signal, patience } = this.limits;
    const verb = command.includes("push") ? "push to" : "fetch from";
    const timeout = patience && AbortSignal.timeout(patience.allowed(verb));
    const signals = [signal, timeout].filter((each) => each !== undefined);
    try {
      const outcome = await this.repo.start(
        [...command, "--end-of-options", this.remote, ref],
        AbortSignal.any(signals),
      );
      patience?.ended(verb, "answered");
      return outcome;
    } catch (error) {
      if (!timeout?.aborted || signal?.aborted) throw error;
      patience?.ended(verb, "silent");
      throw new SteadystateError(
        "E_GIT",
        `could not ${verb} '${this.remote}': it did not answer in time`,
        NOTHING_LOST,
      );
    }
  }
}
