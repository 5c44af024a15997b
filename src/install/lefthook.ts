import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { Repository } from "../git/repository.js";
import { HOOK_RUNNER, LEFTHOOK_FILE } from "../store/hook-presence.js";
import { ensureFile, type Plan, readRaw } from "./actions.js";
import { readBlock, withBlock } from "./block.js";
import { callLine } from "./hook-script.js";

/** Lefthook writes its hooks anew whenever its settings change, so for those it must know of ours itself. */
export function planLefthook(repo: Repository, names: readonly string[]): Plan {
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
