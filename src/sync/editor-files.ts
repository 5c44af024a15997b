import type { Locations } from "../git/repository.js";
import { readText, statePath, writeAtomically } from "../store/files.js";

/** What editors and systems keep beside a person's work. Each pattern is for one part of a path, or for its end. */
const KINDS: Record<string, RegExp> = {
  swap: /\.(?:[^/]+\.)?sw[g-px]$|\.[^/]+\.kate-swp$|#[^/]+#$|[^/]+\.crswap$/,
  backup: /[^/]+~$|\.ipynb_checkpoints\//,
  lock: /\.#[^/]+$|~\$[^/]+$|\.~lock\.[^/]+#$/,
  saving: /[^/]+___jb_(?:tmp|old)___$|\.goutputstream-\w+$|\.nfs[0-9a-f]{16,}$|\.fuse_hidden\w+$|~\w+\.tmp$/,
  macos:
    /\.DS_Store$|\._[^/]+$|Icon\r$|\.[^/]+\.icloud$|\.(?:Spotlight-V100|Trashes|fseventsd|TemporaryItems|AppleDouble)\//,
  windows: /(?:Thumbs\.db|ehthumbs\.db|[Dd]esktop\.ini)$|(?:\$RECYCLE\.BIN|System Volume Information)\//,
  linux: /\.directory$|\.Trash-\d+\//,
  windowState: /\.obsidian\/workspace(?:-mobile)?(?:\.json)?$|\.idea\/workspace\.xml$|[^/]+\.sublime-workspace$/,
};
const PATTERNS = Object.entries(KINDS).map(([kind, { source }]) => [kind, new RegExp(`(?:^|/)(?:${source})`)] as const);

function kindOf(path: string): string | undefined {
  return PATTERNS.find(([, pattern]) => pattern.test(path))?.[0];
}

export function isEditorFile(path: string): boolean {
  return kindOf(path) !== undefined;
}

/** Those of the paths whose kind no earlier sync has named. With `remember`, later ones will not name it. */
export function notNamedYet(repo: Locations, paths: readonly string[], remember: boolean): string[] {
  const record = statePath(repo, "sync-named");
  const named = (readText(record) ?? "").split("\n").filter(Boolean);
  const fresh = paths.filter((path) => !named.includes(kindOf(path) ?? ""));
  if (remember && fresh.length > 0)
    writeAtomically(record, `${[...new Set([...named, ...fresh.map(kindOf)])].join("\n")}\n`);
  return fresh;
}
