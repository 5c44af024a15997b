import { Repository } from "../../git/repository.js";
import { SteadystateError } from "../../merge/model/errors.js";
import { readSyncLog } from "../../store/sync-log.js";
import { sync } from "../../sync/sync.js";
import { defineCommand, JSON_OPTION, OVERLAP_OPTION, RESOLUTION_OPTION } from "../command.js";
import { logLines, resultLines } from "../sync-report.js";
import { EXIT_OK, EXIT_OPEN, isInteractive, printJson, printLines, progress, warn, wrapped } from "../terminal.js";

const DEFAULT_INTERVAL = 30;

function showLog(repo: Repository, json: boolean | undefined): number {
  const records = readSyncLog(repo).reverse();
  if (json) printJson(records);
  else printLines(records.length > 0 ? logLines(records) : ["No sync yet."]);
  return EXIT_OK;
}

async function ask(warning: string): Promise<boolean> {
  progress.clear();
  const { confirm } = await import("@clack/prompts");
  return (
    (await confirm({ message: `${warning[0].toUpperCase()}${warning.slice(1)}. Go on?`, initialValue: false })) === true
  );
}

export const syncCommand = defineCommand({
  command: "sync",
  describe: "Commit and push everything here, and take in everyone else's changes",
  options: (yargs) =>
    yargs
      .usage(
        [
          "$0 sync",
          "Commits and pushes everything in the work tree that git does not ignore, staged or not, and takes in everyone else's changes to this branch.",
          "New files that are an editor's own, look like secrets, are over 50 MiB or are repositories are left out until you `git add` them.",
        ].join("\n\n"),
      )
      .option("dry-run", { type: "boolean", describe: "List what would come and go, and change nothing" })
      .option("pull-only", { type: "boolean", describe: "Take changes in, and share none" })
      .option("watch", {
        type: "boolean",
        conflicts: ["dry-run", "yes"],
        describe: "Keep syncing, after each pause in saving",
      })
      .option("interval", {
        type: "number",
        requiresArg: true,
        describe: `With --watch: seconds between fetches (${DEFAULT_INTERVAL})`,
      })
      .option("overlap", OVERLAP_OPTION)
      .option("resolution", { ...RESOLUTION_OPTION, describe: "Settle conflicts; `both` keeps a second copy" })
      .option("remote", { type: "string", requiresArg: true, describe: "Default: the branch's remote, or origin" })
      .option("message", { alias: "m", type: "string", requiresArg: true, describe: "For the commit of your changes" })
      .option("yes", { alias: "y", type: "boolean", describe: "Go on even if most files are being deleted" })
      .option("log", { type: "boolean", conflicts: "watch", describe: "Print who changed which files in past syncs" })
      .option("json", JSON_OPTION)
      .example("$0 sync --dry-run", "See what a sync would share")
      .example("$0 sync --watch", "Keep notes in sync until Ctrl-C"),
  async run({ overlap, resolution, remote, message, log, json, watch, interval, yes, ...flags }) {
    if (interval !== undefined && !(watch && interval > 0 && Number.isFinite(interval)))
      throw new SteadystateError("E_INPUT", "--interval goes with --watch, and takes a number of seconds above 0");
    const repo = Repository.open();
    if (log) return showLog(repo, json);
    const mode = { dryRun: flags["dry-run"], pullOnly: flags["pull-only"] };
    const request = { ...mode, remote, message, overrides: { overlap, resolution }, warn };
    if (watch) {
      const { runWatch } = await import("../sync-watch.js");
      await runWatch(repo, request, interval ?? DEFAULT_INTERVAL, json === true);
      return EXIT_OK;
    }
    const confirm = yes ? async () => true : isInteractive() && !json && !mode.dryRun ? ask : undefined;
    const result = await sync(repo, { ...request, confirm, progress: progress.show });
    progress.clear();
    if (json) printJson(result);
    else printLines(resultLines(result, mode).flatMap((line) => wrapped(line)));
    return result.hasConflicts ? EXIT_OPEN : EXIT_OK;
  },
});
