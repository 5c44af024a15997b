import { closeSync, openSync, readSync, renameSync, statSync, unlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { incomingCommit } from "./context.js";
import { answer } from "./entry.js";
import { parseRequest, type Request } from "./request.js";

// The Node process that all files of one git command share. `drivers/shared.sh` is the other end, and has the steps.

/** For a file's three versions. A larger one gets a process of its own, which has more time and may die alone. */
const MAX_BYTES = 2_000_000;

const REQUESTS = 0;
/** The output of one `git check-attr --stdin -z`. Starting one for each file would read the whole index each time. */
const ATTRIBUTES = 3;

const chunk = Buffer.allocUnsafe(64 * 1024);

/** Answers the requests on stdin, which ends with the supervisor. After a throw, each file gets a process of its own. */
export function serve(gitPid: number, folder: string): void {
  const replies = join(folder, "replies");
  let mayAsk = true;
  let first: Request | undefined;
  for (let request = receive(REQUESTS, parseRequest); request; request = receive(REQUESTS, parseRequest)) {
    first ??= request;
    const isMerge = incomingCommit(first.refs) !== undefined;
    const attributes = mayAsk ? (receive(ATTRIBUTES, asAttributeLines) ?? "") : request.attributes;
    // `check-attr` keeps the rules that it has read, and any command but a merge may change them between two files.
    if (mayAsk && !isMerge) unlinkSync(join(folder, "paths"));
    mayAsk = isMerge;
    // This process has the environment and folder of its first request, so it is no judge of one that has others.
    if (request.setting === first.setting && sizeOf(request) <= MAX_BYTES) {
      const { status, text } = answer({ ...request, attributes, refs: first.refs }, gitPid);
      // The status goes first, so that the launcher has it whenever `%A` holds the result.
      send(replies, `${status}${text || "\n"}`);
      renameSync(request.result, request.ours);
    }
    send(replies, "\n");
  }
}

/** Reads until `parse` finds the message complete. Gives nothing if the pipe ends first. */
function receive<T>(pipe: number, parse: (received: Buffer) => T | undefined): T | undefined {
  for (let received = Buffer.alloc(0); ; ) {
    const length = readSync(pipe, chunk);
    if (length === 0) return undefined;
    received = Buffer.concat([received, chunk.subarray(0, length)]);
    const message = parse(received);
    if (message) return message;
  }
}

/** Gives one path's attributes in the lines that `git check-attr` prints without `-z`. The last is `merge`. */
function asAttributeLines(received: Buffer): string | undefined {
  const text = received.toString();
  const fields = text.split("\0");
  const isComplete = fields.length % 3 === 1 && fields.at(-3) === "merge";
  return isComplete ? text.replace(/.*?\0(.*?)\0(.*?)\0/gs, ": $1: $2\n") : undefined;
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
