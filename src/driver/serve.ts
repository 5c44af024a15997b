import { closeSync, openSync, readSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { answer } from "./entry.js";
import { parseRequest, type Request } from "./request.js";

// The Node process that all files of one git command share. `drivers/shared.sh` is the other end, and has the steps.

/** For a file's three versions. A larger one gets a process of its own, which has more time and may die alone. */
const MAX_BYTES = 2_000_000;

/** Answers the requests on stdin, which ends with the supervisor. After a throw, each file gets a process of its own. */
export function serve(gitPid: number, folder: string): void {
  const replies = join(folder, "replies");
  let first: Request | undefined;
  for (let request = nextRequest(); request; request = nextRequest()) {
    first ??= request;
    // This process has the environment and folder of its first request, so it is no judge of one that has others.
    if (request.setting === first.setting && sizeOf(request) <= MAX_BYTES) {
      const { status, text } = answer({ ...request, refs: first.refs }, gitPid);
      // The status goes first, so that the launcher has it whenever `%A` holds the result.
      send(replies, `${status}${text || "\n"}`);
      renameSync(request.result, request.ours);
    }
    send(replies, "\n");
  }
}

function nextRequest(): Request | undefined {
  const chunk = Buffer.allocUnsafe(64 * 1024);
  for (let received = Buffer.alloc(0); ; ) {
    const length = readSync(0, chunk);
    if (length === 0) return undefined;
    received = Buffer.concat([received, chunk.subarray(0, length)]);
    const request = parseRequest(received);
    if (request) return request;
  }
}

function sizeOf({ base, ours, theirs }: Request): number {
  return [base, ours, theirs].reduce((sum, file) => sum + statSync(file).size, 0);
}

/** Holds the pipe only while writing, so that the launcher sees its end even if this process hangs. */
function send(pipe: string, text: string): void {
  // Opening a pipe waits for a reader, unless there is one. Writing to a pipe that has none fails.
  const reader = openSync(pipe, "r+");
  const writer = openSync(pipe, "w");
  closeSync(reader);
  writeFileSync(writer, text);
  closeSync(writer);
}
