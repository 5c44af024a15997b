import { readFileSync, rmSync } from "node:fs";
import type { Repository } from "../git/repository.js";
import { statePath, writeAtomically } from "../store/files.js";

/** Lets the user change `text` in their git editor. Gives undefined if the editor fails. */
export function editInGitEditor(repo: Repository, text: string, extension: string): string | undefined {
  const file = statePath(repo, `value.${extension}`);
  writeAtomically(file, text);
  try {
    return repo.edit(file) ? readFileSync(file, "utf8") : undefined;
  } finally {
    rmSync(file, { force: true });
  }
}
