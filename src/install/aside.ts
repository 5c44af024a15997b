import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { statOf } from "../store/files.js";
import type { Action } from "./actions.js";
import { withBlock } from "./block.js";
import { callLine, EXECUTABLE, HOOKS, NEW_SCRIPT } from "./hook-script.js";

/** A hook that cannot take a shell line moves here. It keeps its name, its depth and, by links, its neighbours. */
function asideFolder(folder: string): string {
  return `${folder}-before-steadystate`;
}

export function planAside(folder: string, names: readonly string[]): Action[] {
  if (names.length === 0) return [];
  const aside = asideFolder(folder);
  const neighbours = readdirSync(folder).filter(
    (name) => !HOOKS.includes(name) && !name.endsWith(".sample") && !statOf(join(aside, name)),
  );
  return [
    // Links come first: Windows may refuse them, and no hook has moved by then.
    ...neighbours.map(
      (name): Action => ({ kind: "link", path: join(aside, name), target: join("..", basename(folder), name) }),
    ),
    ...names.flatMap((name): Action[] => {
      const previous = `previous="$(dirname "$0")/../${basename(aside)}/${name}"; if [ -x "$previous" ]; then exec "$previous" "$@"; fi`;
      const content = Buffer.from(withBlock(undefined, [callLine(name), previous], NEW_SCRIPT));
      return [
        { kind: "move", path: join(folder, name), target: join(aside, name) },
        { kind: "write", path: join(folder, name), content, mode: EXECUTABLE },
      ];
    }),
  ];
}

/** Undoes `planAside`, for each hook whose place will be vacant. */
export function planReturn(folder: string, isVacant: (path: string) => boolean): Action[] {
  const aside = asideFolder(folder);
  if (!existsSync(aside)) return [];
  const restored = readdirSync(aside).flatMap((name): Action[] => {
    const [path, target] = [join(aside, name), join(folder, name)];
    if (!HOOKS.includes(name)) return statOf(path)?.isSymbolicLink() ? [{ kind: "remove", path }] : [];
    // The pre-commit framework may have taken the place since, and renamed the hook that ran this one.
    const place = [target, ...(statOf(`${target}.legacy`) ? [`${target}.legacy`] : [])].find(isVacant);
    return place ? [{ kind: "move", path, target: place }] : [];
  });
  return [...restored, { kind: "remove if empty", path: aside }];
}
