import { readFileSync, rmSync } from "node:fs";
import { writeBlob } from "../git/objects.js";
import type { Repository } from "../git/repository.js";
import { fileName } from "../merge/basics/paths.js";
import { statePath, writeAtomically } from "../store/files.js";

/** Editors that take `+12` for the line to start at. */
const TAKES_LINE = /^(?:[\w./-]*\/)?(?:[gn]?vim?|nano|pico|emacs(?:client)?|micro|kak|joe)(?: -\S+)*$/;

/** Lets the user change a copy of a file in their git editor. Gives undefined if the editor fails. */
export function editCopy(repo: Repository, path: string, content: Uint8Array, line: number): Uint8Array | undefined {
  // The name tells the editor the file's syntax.
  const copy = statePath(
    repo,
    `edit-${fileName(path)
      .replace(/[^\w.-]/g, "_")
      .slice(-100)}`,
  );
  const editor = repo.optionalLine(["var", "GIT_EDITOR"]) ?? "";
  const git = TAKES_LINE.test(editor) ? repo.with({ GIT_EDITOR: `${editor} +${line}` }) : repo;
  writeAtomically(copy, content);
  try {
    return git.edit(copy) ? readFileSync(copy) : undefined;
  } finally {
    rmSync(copy, { force: true });
  }
}

export function page(repo: Repository, lines: readonly string[]): void {
  // Git lets `less` quit at once if the text fits, and the question would then push it off the screen.
  const git = repo.with({ LESS: `${process.env.LESS ?? ""} -R -+F` });
  git.page(writeBlob(repo, Buffer.from(`${lines.join("\n")}\n`)));
}
