import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { hooksFolder } from "../git/hooks.js";
import { isInside, type Repository } from "../git/repository.js";
import { isInIndex } from "../git/stages.js";
import { statOf } from "../store/files.js";
import { HOOK_RUNNER, isLefthookScript, LEFTHOOK_FILE } from "../store/hook-presence.js";
import { type Action, ensureFile, type Plan, readRaw } from "./actions.js";
import { readBlock, withBlock, withoutBlock } from "./block.js";
import { packageHome } from "./home.js";

export const HOOKS = [
  // The watermark.
  ...["post-merge", "post-commit", "post-rewrite", "post-checkout"],
  // The commit guard. Only prepare-commit-msg runs on `rebase --continue`, and only pre-applypatch on `am --continue`.
  ...["pre-commit", "prepare-commit-msg", "pre-applypatch"],
];

const NEW_SCRIPT = "#!/bin/sh\n";
const SHELL_SCRIPT = /^#![^\n]*\b(?:ba|da|z|k|a)?sh\b[^\n]*\n/;
const EXECUTABLE = 0o755;

/** Does nothing in a clone where steadystate is not installed, so it may be committed. Leaves stdin to the hook. */
function callLine(name: string, args = '"$@"'): string {
  const runner = `steadystate_hook="$(git rev-parse --git-common-dir)/${HOOK_RUNNER}"`;
  return `${runner}; if [ -f "$steadystate_hook" ]; then sh "$steadystate_hook" ${name} ${args} </dev/null || exit; fi`;
}

/** A hook that cannot take a shell line moves here. It keeps its name, its depth and, by links, its neighbours. */
function asideFolder(folder: string): string {
  return `${folder}-before-steadystate`;
}

export interface HookPlan extends Plan {
  inPlace: boolean;
}

export function planHooks(repo: Repository, assignments: string, personal: boolean): HookPlan {
  const script = readFileSync(join(packageHome(), "hooks", "hook.sh"), "latin1");
  const runner = ensureFile(
    join(repo.commonDir, HOOK_RUNNER),
    `${Buffer.from(assignments).toString("latin1")}\n\n${script}`,
  );
  const { active, scripts } = hooksFolder(repo);
  const isHusky = active !== scripts;
  const inGitDir = isInside(realPath(repo.commonDir), realPath(scripts));
  const inTree = (name: string): string => relative(repo.root, join(scripts, name)).replaceAll(sep, "/");
  const takesLine = (name: string): boolean => {
    const stats = statOf(join(scripts, name));
    if (!stats?.isFile()) return !stats;
    const runs = process.platform === "win32" || (stats.mode & 0o111) !== 0;
    return isHusky || (runs && SHELL_SCRIPT.test(readRaw(join(scripts, name)) ?? ""));
  };
  const wanted = (name: string): Action[] => {
    const path = join(scripts, name);
    const text = readRaw(path);
    return readBlock(text, path)
      ? []
      : ensureFile(path, withBlock(text, [callLine(name)], NEW_SCRIPT), text === undefined ? EXECUTABLE : undefined);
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
  const lefthook = planLefthook(
    repo,
    HOOKS.filter((name) => takesLine(name) && isLefthookScript(readRaw(join(scripts, name)))),
  );
  const actions = [
    ...runner,
    ...HOOKS.filter(takesLine).flatMap(wanted),
    ...planAside(scripts, moved),
    ...lefthook.actions,
    ...planExcludes(repo, [...untracked, ...(lefthook.actions.length > 0 ? [LEFTHOOK_FILE] : [])]),
  ];
  return { actions, notes: lefthook.notes, inPlace: true };
}

function realPath(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPath(dirname(path)), basename(path));
}

function planAside(folder: string, names: readonly string[]): Action[] {
  if (names.length === 0) return [];
  const aside = asideFolder(folder);
  const neighbours = readdirSync(folder).filter(
    (name) => !HOOKS.includes(name) && !name.endsWith(".sample") && !statOf(join(aside, name)),
  );
  return [
    ...names.flatMap((name): Action[] => {
      const previous = `previous="$(dirname "$0")/../${basename(aside)}/${name}"; if [ -x "$previous" ]; then exec "$previous" "$@"; fi`;
      const content = Buffer.from(withBlock(undefined, [callLine(name), previous], NEW_SCRIPT));
      return [
        { kind: "move", path: join(folder, name), target: join(aside, name) },
        { kind: "write", path: join(folder, name), content, mode: EXECUTABLE },
      ];
    }),
    ...neighbours.map(
      (name): Action => ({ kind: "link", path: join(aside, name), target: join("..", basename(folder), name) }),
    ),
  ];
}

/** Lefthook writes its hooks anew whenever its settings change, so for those it must know of ours itself. */
function planLefthook(repo: Repository, names: readonly string[]): Plan {
  const path = join(repo.root, LEFTHOOK_FILE);
  const text = readRaw(path);
  if (names.length === 0 || readBlock(text, path)) return { actions: [], notes: [] };
  const lines = names.flatMap((name) => [
    `${name}:`,
    "  commands:",
    "    steadystate:",
    `      run: ${callLine(name, name === "post-rewrite" ? "{1}" : "-")}`,
  ]);
  if (!readdirSync(repo.root).some((name) => /^\.?lefthook-local\./.test(name)))
    return { actions: ensureFile(path, withBlock(text, lines)), notes: [] };
  if (text?.includes(HOOK_RUNNER)) return { actions: [], notes: [] };
  return {
    actions: [],
    notes: [
      ["So that lefthook keeps our hooks when it rewrites its own, add this to its local settings:", ...lines].join(
        "\n  ",
      ),
    ],
  };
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
  // The hooks folder may have changed since the install, and lefthook renames hooks that it finds to `.old`.
  const usual = join(repo.commonDir, "hooks");
  const folders = [...new Set([hooksFolder(repo).scripts, usual])].filter(
    (folder) => isInside(realPath(repo.commonDir), realPath(folder)) || isInside(realPath(repo.root), realPath(folder)),
  );
  const strip = (path: string, fresh?: string): Action[] =>
    statOf(path)?.isFile() ? ensureFile(path, withoutBlock(readRaw(path), fresh)) : [];
  const inFolder = (folder: string): Action[] => {
    const aside = asideFolder(folder);
    const stripped = HOOKS.flatMap((name) => [
      ...strip(join(folder, name), NEW_SCRIPT),
      ...strip(join(folder, `${name}.old`), NEW_SCRIPT),
    ]);
    if (!existsSync(aside)) return stripped;
    const isVacant = (path: string): boolean =>
      !statOf(path) || stripped.some((action) => action.kind === "remove" && action.path === path);
    const restored = readdirSync(aside).flatMap((name): Action[] => {
      if (!HOOKS.includes(name))
        return statOf(join(aside, name))?.isSymbolicLink() ? [{ kind: "remove", path: join(aside, name) }] : [];
      return isVacant(join(folder, name))
        ? [{ kind: "move", path: join(aside, name), target: join(folder, name) }]
        : [];
    });
    return [...stripped, ...restored, { kind: "remove if empty", path: aside }];
  };
  return [...folders.flatMap(inFolder), ...strip(join(repo.root, LEFTHOOK_FILE)), ...strip(excludeFile(repo))];
}
