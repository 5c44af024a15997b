import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  type PathLike,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import type { Locations } from "../git/repository.js";

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

function unlessMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

/** Does not follow a symlink. */
export function statOf(path: PathLike): Stats | undefined {
  return unlessMissing(() => lstatSync(path));
}

/** Changes when a file is written or replaced, but not when it gains or loses a link. */
export function signatureOf(stats: Stats | undefined): string {
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : "";
}

export function readIfPresent(path: string): Buffer | undefined {
  return unlessMissing(() => readFileSync(path));
}

export function readText(path: string): string | undefined {
  // Asking first spares a driver the cost of an exception for each state file that is not there.
  return existsSync(path) ? unlessMissing(() => readFileSync(path, "utf8")) : undefined;
}

/** One of git's notes on an operation that is under way. Not for refs, which need not be files. */
export function readState({ gitDir }: Pick<Locations, "gitDir">, name: string): string | undefined {
  return readText(join(gitDir, name))?.trim();
}

/** Windows refuses while any program has either file open, as a virus scanner does for a moment after each write. */
export function renameWhenFree(from: PathLike, to: PathLike): void {
  for (let pause = 10; ; pause *= 2) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      const isInUse = process.platform === "win32" && ["EPERM", "EACCES", "EBUSY"].includes(errorCode(error) ?? "");
      if (!isInUse || pause > 1000) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}

/** A reader sees the old content or the new, never part of it. Keeps the file's mode unless given one. */
export function writeAtomically(path: string, content: string | Uint8Array, mode = statOf(path)?.mode): void {
  const temporary = join(dirname(path), `.steadystate-${process.pid}.tmp`);
  mkdirSync(dirname(path), { recursive: true });
  try {
    rmSync(temporary, { force: true });
    writeFileSync(temporary, content, { flag: "wx" });
    if (mode !== undefined) chmodSync(temporary, mode);
    renameWhenFree(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/** Where git and husky keep a user's settings. They go by `HOME` on Windows too, where `homedir` does not. */
export function settingsHome(): string {
  return process.env.XDG_CONFIG_HOME || join(process.env.HOME || homedir(), ".config");
}

/** A file of ours in the git folder of a work tree. */
export function statePath({ gitDir }: Pick<Locations, "gitDir">, name = ""): string {
  return join(gitDir, "steadystate", name);
}

export function parseObject(text: string | undefined): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text?.replace(/^\uFEFF/, "") ?? "");
    return typeof value === "object" && value !== null && !Array.isArray(value)
      ? (value as Record<string, unknown>)
      : undefined;
  } catch {
    return undefined;
  }
}

/** The records of a log. A line that a crash cut short is skipped. */
export function readRecords<T>(path: string): T[] {
  return (readText(path) ?? "").split("\n").flatMap((line) => (parseObject(line) as T | undefined) ?? []);
}

/** Starts with a line end, so that a record that was cut short cannot spoil the next. */
export function appendRecord(path: string, record: object): void {
  if (!existsSync(path)) mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `\n${JSON.stringify(record)}`, { flag: "a" });
}
