import type { Repository } from "../git/repository.js";
import { formatJson } from "../merge/data/data.js";
import { messageOf, SteadystateError } from "../merge/model/errors.js";
import { runnable } from "../report/command-name.js";
import { plural, printable } from "../report/escape.js";
import type { SyncRequest } from "../sync/sync.js";
import { watchAndSync } from "../sync/watch.js";
import { conflictLines, editorFileLines, hasTraffic, standingLines, trafficLines } from "./sync-report.js";
import { indented, paint, print, printLines, wrapped } from "./terminal.js";

/** Watches until Ctrl-C. What has not changed since the last sync is not said again. With `json`, a line is a report. */
export async function runWatch(repo: Repository, request: SyncRequest, interval: number, json: boolean): Promise<void> {
  // Nobody is there to type a password.
  process.env.GIT_TERMINAL_PROMPT ??= "0";
  const ending = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => ending.abort());

  const say = ([first, ...rest]: readonly string[], report: unknown): void => {
    if (json) print(printable(formatJson(report)));
    else
      printLines(
        [`${paint("dim", new Date().toTimeString().slice(0, 8))} ${first}`, ...rest].flatMap((line) => wrapped(line)),
      );
  };
  let trouble: string | undefined;
  let standing = "";
  await watchAndSync(repo, {
    ...request,
    interval,
    signal: ending.signal,
    onStart(shared) {
      const saves = request.pullOnly ? "Nothing is shared." : "Every file that you save is committed and pushed.";
      if (!json)
        print(
          `Syncing with ${printable(shared)}. ${saves}`,
          `Fetching every ${plural(interval, "second")}. Ctrl-C stops.`,
        );
    },
    onResult(result) {
      const before = { trouble, standing };
      trouble = result.hasConflicts ? JSON.stringify(result.conflicts.map(({ path }) => path)) : undefined;
      if (trouble) {
        if (trouble !== before.trouble) say(conflictLines(result, { watch: true }), result);
        return;
      }
      const notes = standingLines(result);
      standing = notes.join();
      const lines = [
        ...(hasTraffic(result) ? trafficLines(result, request) : before.trouble ? ["In sync again."] : []),
        ...editorFileLines(result),
        ...(standing === before.standing ? [] : notes),
      ];
      if (lines.length > 0) say(lines, result);
    },
    onError(error) {
      const { code, hint } = error instanceof SteadystateError ? error : { code: undefined, hint: undefined };
      const message = messageOf(error);
      // Git's words for one outage differ from try to try, if only by a time.
      const kind = code === "E_GIT" ? message.split(":")[0] : message.replace(/\d+/g, "");
      if (kind === trouble) return;
      trouble = kind;
      const [first, ...rest] = (code === "E_GIT" ? message.split("\n").filter(Boolean) : [message]).map(printable);
      const next =
        code === "E_GIT"
          ? "Trying again, less and less often."
          : printable((hint && runnable(hint)) ?? "Trying again later.");
      say([paint("red", `Not synced: ${first}`), ...indented([...rest, next])], { error: { code, message, hint } });
    },
  });
  if (!json) print("Stopped watching.");
}
