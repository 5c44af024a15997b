import { existsSync, realpathSync } from "node:fs";
import { delimiter, dirname, join, sep } from "node:path";
import { shellPath } from "./escape.js";

const NAME = "steadystate";
const PROJECT_BIN = join("node_modules", ".bin");

/** The nearest folder, from this one upwards, that holds the file. */
export function folderWith(file: string, folder: string): string | undefined {
  if (existsSync(join(folder, file))) return folder;
  return folder === dirname(folder) ? undefined : folderWith(file, dirname(folder));
}

/** How a person starts the command here. `npx` is named only where it need not ask the registry. */
export function commandName(): string {
  if (folderWith(join(PROJECT_BIN, NAME), process.cwd())) return `npx ${NAME}`;
  // npm puts a project's commands on PATH only while one of them runs.
  const lasting = (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.endsWith(PROJECT_BIN));
  if (lasting.some((folder) => folder !== "" && existsSync(join(folder, NAME)))) return NAME;

  const script = process.argv[1] ?? "";
  const home = existsSync(script) && folderWith(join("drivers", "launch.sh"), dirname(realpathSync(script)));
  if (!home) return NAME;
  const word = (path: string): string => shellPath(path.replaceAll(sep, "/"));
  const link = join(home, "..", ".bin", NAME);
  return existsSync(link) ? word(link) : `node ${word(join(home, "dist", "cli.js"))}`;
}

/** Advice with `commandName()` in each command that follows a backquote or a colon. Not for a file's own text. */
export function runnable(advice: string): string {
  return advice.replace(/(?<=`|: +)steadystate(?= [a-z-])/g, () => commandName());
}
