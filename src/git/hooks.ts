import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Git } from "./run.js";

export interface HooksFolder {
  /** Where git looks. */
  active: string;
  /** Where scripts belong. Husky rewrites the folder that git looks in, and runs scripts from the one above. */
  scripts: string;
}

export function hooksFolder(git: Git): HooksFolder {
  const active = resolve(git.cwd, git.line(["rev-parse", "--git-path", "hooks"]));
  const isHusky = basename(active) === "_" && (existsSync(join(active, "h")) || basename(dirname(active)) === ".husky");
  return { active, scripts: isHusky ? dirname(active) : active };
}
