import { read, renameSync, rmSync, statSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { isRunning } from "../store/processes.js";
import { answer, type Decide, FALL_BACK } from "./entry.js";
import { parseRequest, type Request } from "./request.js";

// The Node process that all files of one git command share. `drivers/shared.sh` is the other end, and has the steps.

/** The two named pipes, which the launcher opened. */
const REQUESTS = 3;
const SIGNALS = 4;

const WATCH_EVERY_MS = 20;
/** For a caller that outlives its merges, such as a git that waits for an editor. A later file starts a new process. */
const IDLE_LIMIT_MS = 10 * 60_000;

export function serve(decide: Decide, gitPid: number, folder: string): void {
  const chunk = Buffer.allocUnsafe(64 * 1024);
  let received = Buffer.alloc(0);
  let first: Request | undefined;
  let idleMs = 0;
  let isOver = false;

  const handle = (request: Request): void => {
    first ??= request;
    // This process has the environment and folder of its first request, so it is no judge of one that has others.
    if (request.setting === first.setting) reply(decide, { ...request, refs: first.refs }, gitPid, folder);
    writeSync(SIGNALS, "done\n");
  };

  const listen = (): void =>
    read(REQUESTS, chunk, 0, chunk.length, null, (error, length) => {
      if (error) throw error;
      if (isOver) process.exit(0);
      idleMs = 0;
      received = Buffer.concat([received, chunk.subarray(0, length)]);
      const request = parseRequest(received);
      if (request) {
        received = Buffer.alloc(0);
        handle(request);
      }
      listen();
    });
  listen();

  setInterval(() => {
    idleMs += WATCH_EVERY_MS;
    if (idleMs < IDLE_LIMIT_MS && isRunning(gitPid)) return;
    isOver = true;
    // Node cannot exit while a read is pending.
    writeSync(REQUESTS, "\n");
  }, WATCH_EVERY_MS);
}

/** The order of the steps lets the launcher tell, whenever this process dies, whether `%A` holds the result. */
function reply(decide: Decide, request: Request, gitPid: number, folder: string): void {
  const size = [request.base, request.ours, request.theirs].reduce((sum, file) => sum + statSync(file).size, 0);
  // The launcher waits longer for each megabyte.
  if (size > 1e6) writeSync(SIGNALS, `${Math.ceil(size / 1e6)}\n`);
  const { status, text } = answer(decide, request, gitPid);
  // A launcher that has given up waiting removes this file, and `r+` does not create it again.
  writeFileSync(join(folder, "reply"), `${status}\n${text}`, { flag: "r+" });
  if (status === FALL_BACK) rmSync(request.result, { force: true });
  else renameSync(request.result, request.ours);
}
