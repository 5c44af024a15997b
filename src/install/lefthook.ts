import { join } from "node:path";
import type { Repository } from "../git/repository.js";
import { HOOK_RUNNER, isLefthookScript, LEFTHOOK_FILE, lefthookFiles } from "../store/hook-presence.js";
import { ensureFile, type Plan, readRaw } from "./actions.js";
import { withBlock, withoutBlock } from "./block.js";
import { callLine, HOOKS } from "./hook-script.js";

/** Lefthook writes its hooks anew whenever its settings change, so for those it must know of ours itself. */
export function planLefthook(repo: Repository, scriptOf: (name: string) => string | undefined): Plan {
  const path = join(repo.root, LEFTHOOK_FILE);
  const text = readRaw(path);
  const settings = [...lefthookFiles(""), ...lefthookFiles("-local")]
    .map((file) => withoutBlock(readRaw(join(repo.root, file))) ?? "")
    .join("\n");
  // A hook that the settings name is lefthook's as soon as someone runs `lefthook install`.
  const names = HOOKS.filter(
    (name) => isLefthookScript(scriptOf(name)) || new RegExp(`^[\\s"[{]*${name}["\\].:]`, "m").test(settings),
  );
  if (names.length === 0) return { actions: [], notes: [] };
  const lines = names.flatMap((name) => [
    `${name}:`,
    "  commands:",
    "    steadystate:",
    `      run: ${callLine(name, name === "post-rewrite" ? "{1}" : "-")}`,
  ]);
  if (!withoutBlock(text)?.trim()) {
    // Lefthook reads only the first file of personal settings that it finds, and that is this one.
    const others = lefthookFiles("-local").filter((file) => file !== LEFTHOOK_FILE);
    return { actions: ensureFile(path, withBlock(text, [`extends: [${others.join(", ")}]`, ...lines])), notes: [] };
  }
  const note = `So that lefthook keeps our hooks when it rewrites its own, add this to ${LEFTHOOK_FILE}:`;
  return { actions: [], notes: text?.includes(HOOK_RUNNER) ? [] : [[note, ...lines].join("\n  ")] };
}
