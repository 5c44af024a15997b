import { existsSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { hooksFolder } from "../git/hooks.js";
import { isInside, pathFrom, type Repository } from "../git/repository.js";
import { isInIndex } from "../git/stages.js";
import { statOf } from "../store/files.js";
import { HOOK_RUNNER, isExecutable, isPreCommitScript, LEFTHOOK_FILE } from "../store/hook-presence.js";
import { type Action, ensureFile, type Plan, readRaw } from "./actions.js";
import { planAside, planReturn } from "./aside.js";
import { readBlock, withBlock, withoutBlock } from "./block.js";
import { packageHome } from "./home.js";
import { callLine, EXECUTABLE, HOOKS, LFS_HOOKS, lfsLine, NEW_SCRIPT, SHELL_SCRIPT } from "./hook-script.js";
import { planLefthook } from "./lefthook.js";

export interface HookPlan extends Plan {
  inPlace: boolean;
}

export function planHooks(repo: Repository, assignments: string, personal: boolean): HookPlan {
  // A checkout of the package on Windows may have CRLF, which no other system's shell takes.
  const script = readFileSync(join(packageHome(), "hooks", "hook.sh"), "latin1").replaceAll("\r\n", "\n");
  const runner = ensureFile(
    join(repo.commonDir, HOOK_RUNNER),
    `${Buffer.from(assignments).toString("latin1")}\n\n${script}`,
  );
  const { active, scripts } = hooksFolder(repo);
  const isHusky = active !== scripts;
  const inGitDir = isInside(realPath(repo.commonDir), realPath(scripts));
  const inTree = (name: string): string => pathFrom(repo.root, join(scripts, name));
  const takesLine = (name: string): boolean => canTakeLine(join(scripts, name), isHusky);
  const wanted = (name: string): Action[] => {
    const own = join(scripts, name);
    // The pre-commit framework writes its script anew at each `pre-commit install`, and keeps this one.
    const isUnderFramework =
      isPreCommitScript(readRaw(own)) && !readBlock(readRaw(own), own) && canTakeLine(`${own}.legacy`, false);
    const path = isUnderFramework ? `${own}.legacy` : own;
    const text = readRaw(path);
    const block = readBlock(text, path);
    const isOursAlone = withoutBlock(text, NEW_SCRIPT) === undefined && (block?.length ?? 0) <= 1;
    const runsLfs = inGitDir && isOursAlone && LFS_HOOKS.includes(name);
    if (block && !runsLfs) return [];
    const lines = [callLine(name), ...(runsLfs ? [lfsLine(name)] : [])];
    return ensureFile(path, withBlock(text, lines, NEW_SCRIPT), text === undefined ? EXECUTABLE : undefined);
  };

  let obstacle: string | undefined;
  if (!inGitDir && !isInside(realPath(repo.root), realPath(scripts))) obstacle = "other repositories may share it";
  else if (!inGitDir && !HOOKS.every(takesLine)) obstacle = "not all of its hooks are shell scripts";
  else if (!inGitDir && personal && HOOKS.some((name) => wanted(name).length > 0 && isInIndex(repo, inTree(name))))
    obstacle = "its hooks are tracked";
  if (obstacle) {
    const lines = HOOKS.map((name) => `  ${name}:\n    ${callLine(name)}`);
    const note = `No hooks were written to ${scripts}: ${obstacle}. JSON conflicts get markers, and the watermark moves only on sync. To change that, add these lines to the top of its hooks:`;
    return { actions: runner, notes: [[note, ...lines].join("\n")], inPlace: false };
  }

  const moved = HOOKS.filter((name) => !takesLine(name));
  const untracked = personal && !inGitDir ? HOOKS.map(inTree).filter((path) => !isInIndex(repo, path)) : [];
  const lefthook = planLefthook(repo, (name) => (takesLine(name) ? readRaw(join(scripts, name)) : undefined));
  const actions = [
    ...runner,
    ...HOOKS.filter(takesLine).flatMap(wanted),
    ...planAside(scripts, moved),
    ...lefthook.actions,
    ...planExcludes(repo, [...untracked, ...(lefthook.actions.length > 0 ? [LEFTHOOK_FILE] : [])]),
  ];
  return { actions, notes: lefthook.notes, inPlace: true };
}

/** Whether a hook is missing, or a shell script that runs. Husky runs its scripts through `sh` whatever they are. */
function canTakeLine(path: string, isHusky: boolean): boolean {
  const stats = statOf(path);
  if (!stats?.isFile()) return !stats;
  return isHusky || (isExecutable(path) && SHELL_SCRIPT.test(readRaw(path) ?? ""));
}

/** The native call also gives the disk's own spelling of case, accents and drive letter. */
function realPath(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : join(realPath(dirname(path)), basename(path));
}

function excludeFile(repo: Repository): string {
  return join(repo.commonDir, "info", "exclude");
}

function planExcludes(repo: Repository, paths: readonly string[]): Action[] {
  if (paths.length === 0) return [];
  const text = readRaw(excludeFile(repo));
  const rules = new Set([
    ...(readBlock(text, excludeFile(repo)) ?? []),
    ...paths.map((path) => Buffer.from(`/${path}`).toString("latin1")),
  ]);
  return ensureFile(excludeFile(repo), withBlock(text, [...rules]));
}

export function planHooksRemoval(repo: Repository): Action[] {
  // The hooks folder may have changed since the install, and hook managers rename the hooks that they find.
  const usual = join(repo.commonDir, "hooks");
  const folders = [...new Set([hooksFolder(repo).scripts, usual])].filter(
    (folder) => isInside(realPath(repo.commonDir), realPath(folder)) || isInside(realPath(repo.root), realPath(folder)),
  );
  const strip = (path: string, fresh?: string): Action[] =>
    statOf(path)?.isFile() ? ensureFile(path, withoutBlock(readRaw(path), fresh)) : [];
  const inFolder = (folder: string): Action[] => {
    const stripped = HOOKS.flatMap((name) =>
      ["", ".old", ".legacy"].flatMap((suffix) => strip(join(folder, name + suffix), NEW_SCRIPT)),
    );
    const isVacant = (path: string): boolean =>
      !statOf(path) || stripped.some((action) => action.kind === "remove" && action.path === path);
    return [...stripped, ...planReturn(folder, isVacant)];
  };
  return [...folders.flatMap(inFolder), ...strip(join(repo.root, LEFTHOOK_FILE)), ...strip(excludeFile(repo))];
}
