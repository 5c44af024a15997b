import { SteadystateError } from "../merge/model/errors.js";

const BEGIN = "# >>> steadystate >>>";
const END = "# <<< steadystate <<<";
/** Marks a file that had nothing else in it before, and so must not be deleted with the block. */
const KEEP = " (keep this file)";
const BLOCK = new RegExp(`${BEGIN}\\r?\\n([^]*?)${END}( \\(keep this file\\))?(?:\\r?\\n|$)`);
/** A BOM and a `#!` line must stay first. */
const PREAMBLE = /^(?:\xef\xbb\xbf)?(?:#![^\n]*\n)?/;

/** The lines of our block in a file's text, if it has a whole one. */
export function findBlock(text = ""): string[] | undefined {
  return BLOCK.exec(text)?.[1].split(/\r?\n/).slice(0, -1);
}

/** As `findBlock`, for a file that is to be edited. */
export function readBlock(text: string | undefined, path: string): string[] | undefined {
  const found = findBlock(text);
  if (!found && text?.includes(BEGIN)) {
    throw new SteadystateError(
      "E_INPUT",
      `the steadystate block in '${path}' has no end`,
      `Add the line "${END}" after it.`,
    );
  }
  return found;
}

export function linesAboveBlock(text = ""): string[] {
  return text
    .slice(0, BLOCK.exec(text)?.index ?? 0)
    .replace(PREAMBLE, "")
    .split(/\r?\n/);
}

/** Puts the block where it was, or else at the top, so that what follows has the last word. `fresh` starts a new file. */
export function withBlock(text: string | undefined, lines: readonly string[], fresh = ""): string {
  const old = text ?? fresh;
  const eol = /\r?\n/.exec(old)?.[0] ?? "\n";
  const found = BLOCK.exec(old);
  const block = [BEGIN, ...lines, END + (found ? (found[2] ?? "") : text === fresh ? KEEP : ""), ""].join(eol);
  const start = found ? found.index : (PREAMBLE.exec(old)?.[0].length ?? 0);
  return old.slice(0, start) + block + old.slice(start + (found?.[0].length ?? 0));
}

/** Undoes `withBlock`. Gives undefined if the file was made for the block. */
export function withoutBlock(text: string | undefined, fresh = ""): string | undefined {
  const found = BLOCK.exec(text ?? "");
  if (text === undefined || !found) return text;
  const rest = text.replace(BLOCK, "");
  return rest === fresh && !found[2] ? undefined : rest;
}
