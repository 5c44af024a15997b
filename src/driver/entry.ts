import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { messageOf } from "../merge/errors.js";
import { printable } from "../report/escape.js";
import { Context } from "./context.js";
import { parseRequest, type Request } from "./request.js";

const CLEAN = 0;
const CONFLICT = 1;
/** Tells the launcher to use git's line merge, and that the reason has been given. */
export const FALL_BACK = 3;

export interface Verdict {
  content: Uint8Array;
  clean: boolean;
  messages: string[];
}

export type Decide = (context: Context) => Verdict;

export interface Answer {
  status: number;
  /** For git's stderr. It has no empty line, which would end the shared process's reply. */
  text: string;
}

/** Merges into the request's `result` file, and leaves git's own files as they are. */
export function answer(decide: Decide, request: Request, gitPid: number): Answer {
  try {
    const { content, clean, messages } = decide(new Context(request, gitPid));
    // A launcher that has given up waiting removes this file, and `r+` does not create it again.
    writeFileSync(request.result, content, { flag: "r+" });
    return {
      status: clean ? CLEAN : CONFLICT,
      text: messages
        .map((line) => `${line}\n`)
        .join("")
        .replace(/^\n/gm, ""),
    };
  } catch (error) {
    const text = `steadystate: ${printable(request.path)}: ${printable(messageOf(error))}; using git's line merge\n`;
    return { status: FALL_BACK, text };
  }
}

/** Merges the file that stdin describes. Until the result is renamed over git's `%A`, the launcher can fall back. */
export function runOnce(decide: Decide, gitPid: number): void {
  const request = parseRequest(readFileSync(0));
  if (!request) throw new Error("the request is incomplete");
  const { status, text } = answer(decide, request, gitPid);
  try {
    // The launcher sends this to git's stderr, and drops what Node itself prints when it crashes.
    writeFileSync(1, text);
  } catch {
    // Nobody is listening, which is no reason to fail a merge.
  }
  if (status !== FALL_BACK) renameSync(request.result, request.ours);
  // Taking a large heap apart in good order would only cost time.
  process.exit(status);
}
