import { readFileSync } from "node:fs";
import { errorCode } from "./files.js";

/** When a process started, where the system says. It tells the process from a later one with its number. */
export function startOf(pid: number): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
    // A process that has ended keeps its number until its parent asks for its status.
    return fields[0] === "Z" ? "dead" : fields[19];
  } catch {
    return undefined;
  }
}

/** `start` is what `startOf` gave for it earlier. */
export function isRunning(pid: number, start?: unknown): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) === "ESRCH") return false;
  }
  const found = startOf(pid);
  return found !== "dead" && (start === undefined || found === undefined || found === start);
}
