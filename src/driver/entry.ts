import { readFileSync, writeFileSync } from "node:fs";
import { messageOf } from "../merge/model/errors.js";
import { printable } from "../report/escape.js";
import { renameWhenFree } from "../store/files.js";
import { buildVirtualBase } from "./ancestor.js";
import { Context } from "./context.js";
import { mergeForGit } from "./merge.js";
import { parseRequest, type Request } from "./request.js";

const CLEAN = 0;
const CONFLICT = 1;
/** Tells the launcher that the cause of a failure has been given. */
const FAILED = 3;

interface Answer {
  status: number;
  /** For git's stderr. It has no empty line, which would end the shared process's reply. */
  text: string;
}

/** Merges into the request's `result` file, and leaves git's own files as they are. */
export function answer(request: Request, gitPid: number): Answer {
  const context = new Context(request, gitPid);
  const { driver } = request;
  const { content, clean, messages } = driver === "ancestor" ? buildVirtualBase(context) : mergeForGit(context, driver);
  // A launcher that has given up waiting removes this file, and `r+` does not create it again.
  writeFileSync(request.result, content, { flag: "r+" });
  const text = messages.map((line) => `${line}\n`).join("");
  return { status: clean ? CLEAN : CONFLICT, text: text.replace(/^\n/gm, "") };
}

/** Merges the file that stdin describes. Until the result is renamed over git's `%A`, the launcher can fall back. */
export function runOnce(gitPid: number): void {
  const request = parseRequest(readFileSync(0));
  if (!request) throw new Error("the request is incomplete");
  try {
    const { status, text } = answer(request, gitPid);
    say(text);
    renameWhenFree(request.result, request.ours);
    // Taking a large heap apart in good order would only cost time.
    process.exit(status);
  } catch (error) {
    say(`steadystate: ${printable(request.path)}: ${printable(messageOf(error))}; using git's line merge\n`);
    process.exit(FAILED);
  }
}

/** The launcher sends stdout to git's stderr, and drops what Node itself prints when it crashes. */
function say(text: string): void {
  try {
    writeFileSync(1, text);
  } catch {
    // Nobody is listening, which is no reason to fail a merge.
  }
}
