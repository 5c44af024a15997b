import { join } from "node:path";
import { hooksFolder } from "../git/hooks.js";
import type { Git } from "../git/run.js";
import { readText, statOf } from "./files.js";

/** What every hook of ours runs, in the git folder that all work trees share. */
export const HOOK_RUNNER = "steadystate/hook";
export const LEFTHOOK_FILE = "lefthook-local.yml";

export function isLefthookScript(text: string | undefined): boolean {
  return text?.includes("call_lefthook") === true;
}

/** Whether git would run our part of a hook now. A hook manager may have replaced it since it was installed. */
export function hookIsInPlace(git: Git, name: string, folder = hooksFolder(git)): boolean {
  const active = join(folder.active, name);
  const stats = statOf(active);
  if (!stats || stats.isDirectory() || (process.platform !== "win32" && (stats.mode & 0o111) === 0)) return false;
  const callers = [
    join(folder.scripts, name),
    ...(isLefthookScript(readText(active)) ? [join(git.cwd, LEFTHOOK_FILE)] : []),
  ];
  return callers.some((path) => {
    const text = readText(path);
    return text?.includes(HOOK_RUNNER) && text.includes(`" ${name} `);
  });
}
