import { constants, copyFileSync, linkSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Repository } from "../git/repository.js";
import { SteadystateError } from "../merge/model/errors.js";
import { errorCode, parseObject, readText, statePath, statOf } from "../store/files.js";
import { isRunning, startOf } from "../store/processes.js";

/** Git holds a lock on a ref for milliseconds. One that outlasts this has no owner. */
const ABANDONED_AFTER_MS = 1000;
/** Nobody can know when a watch is in the middle of a round, so a command waits for it. */
const WATCH_PATIENCE_MS = 30_000;

function isAlive(owner: Record<string, unknown> | undefined): boolean {
  if (typeof owner?.pid !== "number" || owner.pid <= 0) return false;
  return (owner.host !== undefined && owner.host !== hostname()) || isRunning(owner.pid, owner.start);
}

/** Creates `path` with its content in one step, unless it exists. */
export function claim(path: string, content: string): boolean {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, content);
  try {
    linkSync(draft, path);
    return true;
  } catch (error) {
    if (errorCode(error) === "EEXIST") return false;
    return claimWithoutLinks(path, draft);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** The file is empty for a moment, so whoever finds it so waits before taking it for abandoned. */
function claimWithoutLinks(path: string, draft: string): boolean {
  try {
    copyFileSync(draft, path, constants.COPYFILE_EXCL);
    return true;
  } catch (error) {
    if (errorCode(error) === "EEXIST") return false;
    throw error;
  }
}

/** Runs `work` as the only sync in this work tree. `gitLocks` are the files that the git of a killed sync may have left. */
export async function withSyncLock<T>(
  repo: Repository,
  { gitLocks, watch }: { gitLocks: () => string[]; watch?: boolean },
  work: () => Promise<T>,
): Promise<T> {
  const path = statePath(repo, "sync.lock");
  mkdirSync(dirname(path), { recursive: true });
  const identity = JSON.stringify({ pid: process.pid, host: hostname(), start: startOf(process.pid), watch });
  const refuseIfAlive = (file: string): void => {
    const owner = parseObject(readText(file));
    if (!isAlive(owner)) return;
    const hint = owner?.host === hostname() ? "Wait for it to finish." : `If it is not, delete ${file}.`;
    throw new SteadystateError(
      "E_INPUT",
      `another sync is running in this work tree (process ${owner?.pid} on ${owner?.host ?? hostname()})`,
      hint,
    );
  };

  const start = Date.now();
  while (!claim(path, identity)) {
    const owner = parseObject(readText(path));
    const patience = !owner ? ABANDONED_AFTER_MS : owner.watch && !watch && isAlive(owner) ? WATCH_PATIENCE_MS : 0;
    if (Date.now() - start < patience) {
      await sleep(100);
      continue;
    }
    refuseIfAlive(path);
    // Two syncs may find the same dead lock, and only one may remove it.
    const takeover = `${path}-takeover`;
    if (claim(takeover, identity)) {
      const since = statOf(path)?.mtimeMs;
      if (since !== undefined && !isAlive(parseObject(readText(path)))) {
        await removeAbandoned(gitLocks(), since);
        rmSync(path);
      }
    } else refuseIfAlive(takeover);
    rmSync(takeover, { force: true });
  }
  try {
    return await work();
  } finally {
    rmSync(path, { force: true });
  }
}

async function removeAbandoned(locks: readonly string[], since: number): Promise<void> {
  for (const lock of locks) {
    const found = statOf(lock);
    if (!found || found.mtimeMs < since) continue;
    await sleep(Math.min(ABANDONED_AFTER_MS, Math.max(0, found.mtimeMs + ABANDONED_AFTER_MS - Date.now())));
    if (statOf(lock)?.mtimeMs === found.mtimeMs) rmSync(lock, { force: true });
  }
}
