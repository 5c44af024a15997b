import { renameSync, writeFileSync, writeSync } from "node:fs";
import { messageOf } from "../merge/errors.js";
import { printable } from "../report/escape.js";
import { Context } from "./context.js";

/** Tells the launcher to use git's line merge, and that the reason has been given. */
const FALL_BACK = 3;

export interface Verdict {
  content: Uint8Array;
  clean: boolean;
  messages: string[];
}

/** The launcher sends this process's stdout to git's stderr, and drops what Node itself prints when it crashes. */
function say(lines: readonly string[]): void {
  try {
    if (lines.length > 0) writeSync(1, `${lines.join("\n")}\n`);
  } catch {
    // Nobody is listening, which is no reason to fail a merge.
  }
}

/** Runs a driver. Its last act is to rename the result over git's `%A`; until then the launcher can still fall back. */
export function runDriver(decide: (context: Context) => Verdict): void {
  const args = process.argv.slice(2);
  try {
    const context = new Context(args);
    const { content, clean, messages } = decide(context);
    writeFileSync(context.files.result, content);
    renameSync(context.files.result, context.files.ours);
    say(messages);
    process.exitCode = clean ? 0 : 1;
  } catch (error) {
    say([`steadystate: ${printable(args[5] ?? "")}: ${printable(messageOf(error))}; using git's line merge`]);
    process.exitCode = FALL_BACK;
  }
}
