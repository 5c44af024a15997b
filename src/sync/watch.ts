import { once } from "node:events";
import { basename, join } from "node:path";
import { watch } from "chokidar";
import { listChanges } from "../git/changes.js";
import { pathFrom, type Repository } from "../git/repository.js";
import { foldersOf } from "../merge/basics/paths.js";
import { hasCode, messageOf } from "../merge/model/errors.js";
import { isLeftOut } from "../merge/tree/snapshot.js";
import { signatureOf, statOf } from "../store/files.js";
import { LocalBranch } from "./branch.js";
import { isEditorFile } from "./editor-files.js";
import { SharedBranch } from "./remote.js";
import type { SyncResult } from "./report.js";
import { Patience, Schedule } from "./schedule.js";
import { requireBranch } from "./session.js";
import { type SyncRequest, sync } from "./sync.js";

/** How long after a new folder git is asked what it ignores, so that many folders cost one question. */
const RULES_DELAY_MS = 500;

export interface WatchRequest extends SyncRequest {
  /** Seconds between fetches. */
  interval: number;
  /** Ends the watch. */
  signal: AbortSignal;
  onStart: (shared: string) => void;
  onResult: (result: SyncResult) => void;
  /** The watch goes on. */
  onError: (error: unknown) => void;
}

/** Syncs the branch that is checked out now, after each pause in saving and at each interval, until `signal`. */
export async function watchAndSync(repo: Repository, request: WatchRequest): Promise<void> {
  const { signal } = request;
  const branch = requireBranch(repo);
  const shared = new SharedBranch(new LocalBranch(repo, branch), request);
  const { patience = new Patience() } = request;
  const schedule = new Schedule(request.interval * 1000, Date.now());
  let wake = (): void => undefined;
  let ignored = ignoredPaths(repo);
  const isIgnored = (file: string): boolean => {
    const path = pathFrom(repo.root, file);
    return (
      isLeftOut(path) || [...foldersOf(path), path].some((each) => ignored.has(each) || ignored.has(each.normalize()))
    );
  };
  const watcher = request.pullOnly
    ? undefined
    : watch(repo.root, { ignored: isIgnored, ignoreInitial: true, followSymlinks: false });
  const followRules = (): void => {
    const before = ignored;
    ignored = ignoredPaths(repo);
    const onlyIn = (paths: Set<string>, others: Set<string>): string[] =>
      [...paths].filter((path) => !others.has(path)).map((path) => join(repo.root, path));
    watcher?.unwatch(onlyIn(ignored, before)).add(onlyIn(before, ignored));
  };
  // A new folder may be an ignored one, such as node_modules, which should be let go of before it has filled up.
  let rulesAreDue: number | undefined;
  watcher?.on("all", (event, file) => {
    if (event === "addDir" || basename(file) === ".gitignore") rulesAreDue ??= Date.now() + RULES_DELAY_MS;
    if (!isEditorFile(pathFrom(repo.root, file))) schedule.saved(Date.now());
    wake();
  });
  watcher?.on("error", (error) => {
    request.warn?.(
      ".",
      `some saves will only be noticed at the interval: ${messageOf(error).replace(/, watch .*/s, "")}`,
    );
  });
  signal.addEventListener("abort", () => wake());

  try {
    // A file that is saved during the first scan may pass for an old one, so the first sync comes after it.
    if (watcher)
      await Promise.race([new Promise<void>((ready) => watcher.once("ready", ready)), once(signal, "abort")]);
    request.onStart(shared.name);
    let seen = new Set<string>();
    while (!signal.aborted) {
      const due = schedule.due(Date.now());
      const untilRules = (rulesAreDue ?? Number.POSITIVE_INFINITY) - Date.now();
      if (typeof due === "number" && untilRules > 0) {
        await new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, Math.min(due, untilRules));
          wake = () => resolve(clearTimeout(timer));
        });
        continue;
      }
      try {
        if (rulesAreDue !== undefined) {
          rulesAreDue = undefined;
          followRules();
        }
        if (typeof due === "number") continue;
        // What a sync wrote is no change to git, and what it left alone is as it was.
        const unsynced = unsyncedFiles(repo);
        if (due === "saved" && unsynced.every((each) => seen.has(each)) && !schedule.isStopped) continue;
        seen = new Set(unsynced);
        const result = await sync(repo, { ...request, branch, patience, watch: true });
        schedule.ended(result.hasConflicts ? "stopped" : "synced", Date.now());
        request.onResult(result);
        if (result.pushed || result.incoming.length > 0) followRules();
      } catch (error) {
        if (signal.aborted) break;
        schedule.ended(hasCode(error, "E_GIT") ? "failed" : "stopped", Date.now());
        request.onError(error);
      }
    }
  } finally {
    await watcher?.close();
  }
}

/** Each file that differs from the last commit, with its size and time. */
function unsyncedFiles(repo: Repository): string[] {
  const changes = listChanges(repo.with({ GIT_OPTIONAL_LOCKS: "0" }));
  return changes
    .filter(({ path, work }) => work !== "untracked" || !isEditorFile(path))
    .map(({ path }) => `${signatureOf(statOf(repo.onDisk(path)))} ${path}`);
}

function ignoredPaths(repo: Repository): Set<string> {
  const options = ["--porcelain", "-z", "--ignored=matching", "--untracked-files=normal", "--no-renames"];
  const fields = repo.fields(["--no-optional-locks", "status", ...options]);
  return new Set(fields.filter((field) => field.startsWith("!! ")).map((field) => field.slice(3).replace(/\/$/, "")));
}
