import { mkdirSync, readdirSync, rmdirSync, rmSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { isInside, pathFrom } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { readIfPresent, renameWhenFree, statOf, writeAtomically } from "../store/files.js";

export type ConfigScope = "--local" | "--global";

/** One step of an install or uninstall. A plan is a list of them, printed by `--dry-run` and otherwise applied. */
export type Action =
  | { kind: "write"; path: string; content: Buffer; mode?: number }
  | { kind: "remove" | "remove if empty"; path: string }
  | { kind: "move" | "link"; path: string; target: string }
  | { kind: "set"; scope: ConfigScope; key: string; value: string }
  | { kind: "unset"; scope: ConfigScope; section: string }
  | { kind: "delete"; ref: string }
  | { kind: "start"; path: string; run: () => void };

export interface Plan {
  actions: Action[];
  /** What the user has to know or do. */
  notes: string[];
}

/** Files are edited as Latin-1, so that bytes outside our block stay as they are in any encoding. */
export function readRaw(path: string): string | undefined {
  return readIfPresent(path)?.toString("latin1");
}

/** What it takes to give a file this content, or with undefined to remove it: nothing, if it is so already. */
export function ensureFile(path: string, raw: string | undefined, mode?: number): Action[] {
  if (raw === readRaw(path)) return [];
  return [
    raw === undefined ? { kind: "remove", path } : { kind: "write", path, content: Buffer.from(raw, "latin1"), mode },
  ];
}

export function apply(git: Git, actions: readonly Action[]): void {
  for (const action of actions) {
    switch (action.kind) {
      case "write":
        writeAtomically(action.path, action.content, action.mode);
        break;
      case "remove":
        rmSync(action.path, { recursive: true, force: true, maxRetries: 3 });
        break;
      case "remove if empty":
        if (statOf(action.path)?.isDirectory() && readdirSync(action.path).length === 0) rmdirSync(action.path);
        break;
      case "move":
        mkdirSync(dirname(action.target), { recursive: true });
        renameWhenFree(action.path, action.target);
        break;
      case "link":
        mkdirSync(dirname(action.path), { recursive: true });
        symlinkSync(action.target, action.path);
        break;
      case "set":
        git.bytes(["config", action.scope, "--replace-all", action.key, action.value]);
        break;
      case "unset":
        git.bytes(["config", action.scope, "--remove-section", action.section]);
        break;
      case "delete":
        git.bytes(["update-ref", "-d", action.ref]);
        break;
      case "start":
        action.run();
    }
  }
}

export function describeAction(action: Action, root: string): string {
  const name = (path: string): string => (isInside(root, path) ? pathFrom(root, path) : path);
  if (action.kind === "set") return `set ${action.key} in git's ${action.scope.slice(2)} config`;
  if (action.kind === "delete") return `delete ${action.ref}`;
  if (action.kind === "unset") return `remove ${action.section} from git's ${action.scope.slice(2)} config`;
  return `${action.kind} ${name(action.path)}${"target" in action ? ` to ${name(action.target)}` : ""}`;
}
