// The only place that runs a package manager, and only because the user asked for it.

import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { listIndex } from "../git/changes.js";
import { readBlobs, writeBlob } from "../git/objects.js";
import { isInScope, type Repository, unfinishedOperation } from "../git/repository.js";
import { nulList } from "../git/run.js";
import { readStages, type Stages } from "../git/stages.js";
import { readBase } from "../git/virtual-base.js";
import { hasMarkerLine, inWorkTreeForm } from "../git/work-files.js";
import { mergeFile } from "../merge/file.js";
import { matchesPattern } from "../merge/kinds/pattern.js";
import { kindOf } from "../merge/kinds/table.js";
import { messageOf } from "../merge/model/errors.js";
import { defaultPolicy } from "../merge/model/policy.js";
import { inspectCompanions } from "../store/companion.js";
import { errorCode, readIfPresent, statOf, writeAtomically } from "../store/files.js";

export type Repair = { command: string } & (
  | { repaired: true; staged: string[] }
  | { repaired: false; message: string }
);

/**
 * By program: the manifests that it reads, and what is added to the command of the table of kinds so that it installs
 * nothing and runs no package's scripts, as far as it has options for that.
 */
const PROGRAMS: Record<string, [manifests: string, options?: string]> = {
  npm: ["package.json", "--package-lock-only --ignore-scripts --no-audit"],
  pnpm: ["package.json pnpm-workspace.yaml", "--lockfile-only --ignore-scripts --no-frozen-lockfile"],
  yarn: ["package.json", "--ignore-scripts --non-interactive"],
  bun: ["package.json", "--lockfile-only --ignore-scripts"],
  deno: ["deno.json deno.jsonc package.json"],
  cargo: ["Cargo.toml"],
  composer: ["composer.json", "--no-install --no-scripts --no-plugins"],
  go: ["go.mod go.work"],
  bundle: ["Gemfile gems.rb *.gemspec"],
  dotnet: ["*proj *.props"],
  poetry: ["pyproject.toml"],
  uv: ["pyproject.toml"],
  pdm: ["pyproject.toml"],
  pipenv: ["Pipfile"],
  pixi: ["pixi.toml pyproject.toml"],
  pod: ["Podfile"],
  swift: ["Package.swift"],
  dart: ["pubspec.yaml"],
  mix: ["mix.exs"],
  nix: ["flake.nix"],
  gradle: ["*.gradle *.gradle.kts *.versions.toml"],
  helm: ["Chart.yaml"],
  terraform: ["*.tf"],
};
/** Yarn 2 and later refuse the options of Yarn 1. */
const NEWER_YARN = { lockfile: /^__metadata:/m, options: "--mode=update-lockfile --no-immutable" };
/** How much of a failed program's output is shown. */
const LAST_LINES = 12;

interface Job {
  words: string[];
  manifests: string[];
  readsMarkers: boolean;
}

function jobFor(repo: Repository, path: string): Job | undefined {
  const { repair, readsMarkers = false } = kindOf(path)?.lockfile ?? {};
  const file = join(repo.root, path);
  if (!repair || !statOf(file)?.isFile()) return undefined;
  const words = repair.split(" ");
  const [manifests = "", usual] = PROGRAMS[words[0]] ?? [];
  const isNewerYarn = words[0] === "yarn" && NEWER_YARN.lockfile.test(String(readIfPresent(file)));
  const options = isNewerYarn ? NEWER_YARN.options : usual;
  return { words: [...words, ...(options?.split(" ") ?? [])], manifests: manifests.split(" "), readsMarkers };
}

/** The command that `repairLockfile` would run, if the path is a lockfile that has one. */
export function repairCommand(repo: Repository, path: string): string | undefined {
  return jobFor(repo, path)?.words.join(" ");
}

/**
 * Has a lockfile's package manager write it again, and stages it with any manifest that the program changed. If that
 * fails, those files and the index are as they were.
 */
export function repairLockfile(repo: Repository, path: string): Repair {
  const job = jobFor(repo, path);
  if (!job) return { repaired: false, command: "", message: "no command is known that repairs this file" };
  const command = job.words.join(" ");
  const folder = posix.dirname(path).replace(/^\.$/, "");
  const manifests = [...new Set(listIndex(repo).map((entry) => entry.path))].filter(
    (each) => isInScope(each, folder) && job.manifests.some((pattern) => matchesPattern(pattern, each)),
  );
  const unmerged = readStages(repo, "unmerged");
  const obstacle = unsettled(repo, manifests, unmerged);
  if (obstacle) return { repaired: false, command, message: obstacle };

  const file = join(repo.root, path);
  const contentOf = (each: string): Buffer | undefined => readIfPresent(join(repo.root, each));
  const before = new Map([path, ...manifests].map((each) => [each, contentOf(each)]));
  const changed = (): string[] =>
    [...before].flatMap(([each, old]) => (contentOf(each)?.toString("latin1") === old?.toString("latin1") ? [] : each));
  // Ctrl-C ends the program, and this process goes on to put the files back.
  const outlive = (): void => {};
  process.on("SIGINT", outlive).on("SIGHUP", outlive);
  try {
    const stages = unmerged.get(path);
    const isMarked = (): boolean => hasMarkerLine(contentOf(path) ?? Buffer.of());
    if (stages && !job.readsMarkers && isMarked()) writeAtomically(file, withoutConflicts(repo, path, stages));
    run(job.words, dirname(file));
    if (isMarked()) throw new Error("it left the conflict markers in the file");
    const staged = [...new Set([path, ...changed()])];
    repo.bytes(["update-index", "--add", "--remove", "-z", "--stdin"], nulList(staged));
    return { repaired: true, command, staged };
  } catch (error) {
    for (const each of changed()) {
      const old = before.get(each);
      if (old) writeAtomically(join(repo.root, each), old);
      else rmSync(join(repo.root, each));
    }
    return { repaired: false, command, message: messageOf(error) };
  } finally {
    process.off("SIGINT", outlive).off("SIGHUP", outlive);
  }
}

/** The program reads the manifests of the work tree, and its lockfile is committed with those of the index. */
function unsettled(repo: Repository, manifests: string[], unmerged: Map<string, Stages>): string | undefined {
  const open = inspectCompanions(repo).flatMap(({ file, state }) => (state === "open" ? file : []));
  const conflicted = manifests.find((each) => unmerged.has(each) || open.includes(each));
  if (conflicted) return `${conflicted} is still in conflict; settle it first`;
  const edited = repo.fields(["diff", "--name-only", "-z"]).find((each) => manifests.includes(each));
  return edited && `${edited} has changes that are not staged; stage them first`;
}

/** For a program that cannot read markers. Where the sides clash it starts from what the team has locked. */
function withoutConflicts(repo: Repository, path: string, { base, ours, theirs }: Stages): Uint8Array {
  const sides = unfinishedOperation(repo) === "rebase" ? [theirs, ours] : [ours, theirs];
  const [old, local, remote] = [base, ...sides].map((stage) => (stage ? readBlobs(repo, [stage.id])[0] : Buffer.of()));
  const input = { ...readBase(repo, old), local, remote };
  const { content } = mergeFile(input, { ...defaultPolicy(path), resolution: "remote" });
  return inWorkTreeForm(repo, path, writeBlob(repo, content));
}

/** Throws with the cause, which is the end of the program's output if it ran. */
function run([program, ...args]: string[], cwd: string): void {
  const { error, status, signal, stdout, stderr } = spawnSync(program, args, {
    cwd,
    stdio: ["ignore", "pipe", "pipe"],
    env: { ...process.env, NO_COLOR: "1" },
    encoding: "utf8",
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  if (errorCode(error) === "ENOENT") throw new Error(`${program} is not installed, or not on PATH`);
  if (error) throw error;
  if (status === 0) return;
  const output = `${stdout}\n${stderr}`.split(/[\r\n]+/).filter((line) => line.trim() !== "");
  const ending = signal ? `was stopped by ${signal}` : `ended with status ${status}`;
  throw new Error([`${program} ${ending}`, ...output.slice(-LAST_LINES)].join("\n"));
}
