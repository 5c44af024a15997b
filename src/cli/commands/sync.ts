import { Repository } from "../../git/repository.js";
import { describeConflict, describeOverlap, describeSettled, needsReading } from "../../report/describe.js";
import { plural, printable, shellWord } from "../../report/escape.js";
import { readSyncLog, type SyncedFile } from "../../store/sync-log.js";
import { type SyncResult, sync } from "../../sync/sync.js";
import { defineCommand, JSON_OPTION, OVERLAP_OPTION, RESOLUTION_OPTION } from "../command.js";
import { EXIT_OK, EXIT_OPEN, indented, paint, printJson, printLines, progress, table, warn } from "../terminal.js";

const MAX_LISTED = 10;

function fileLines(title: string, files: readonly SyncedFile[], most = files.length): string[] {
  if (files.length === 0) return [];
  const rows = files
    .slice(0, most)
    .map(({ type, file, authors }) => [type, printable(file), printable(authors.join(", "))]);
  const rest = files.length > most ? [`and ${files.length - most} more; \`steadystate sync --log\` lists all`] : [];
  return [`${title}: ${plural(files.length, "file")}`, ...indented([...table(rows), ...rest])];
}

function conflictLines({ conflicts, shared }: SyncResult): string[] {
  return [
    paint("red", `Not synced: ${plural(conflicts.length, "file")} in conflict. Nothing was pushed or changed.`),
    ...indented(
      conflicts.flatMap(({ path, conflicts }) => conflicts.map((conflict) => describeConflict(path, conflict))),
    ),
    "",
    "To let one side win these conflicts, run one of:",
    ...indented(["steadystate sync --resolution=local", "steadystate sync --resolution=remote"]),
    "Or, to decide each one:",
    ...indented([
      "git add --all",
      'git commit --allow-empty -m "Work before sync"',
      `git merge --allow-unrelated-histories ${printable(shellWord(`refs/remotes/${shared}`))}`,
      "steadystate resolve",
      "git commit --no-edit",
      "steadystate sync",
    ]),
  ];
}

function summaryLines({ shared, commit, incoming, outgoing, overlaps, settled, pushed }: SyncResult): string[] {
  if (!pushed && incoming.length === 0) return [`Already in sync with ${printable(shared)}: nothing changed.`];
  const toRead = overlaps.filter(needsReading);
  return [
    `Synced with ${printable(shared)} at ${commit?.slice(0, 12)}.`,
    ...fileLines("Came in", incoming, MAX_LISTED),
    ...fileLines("Went out", outgoing, MAX_LISTED),
    ...(overlaps.length > 0
      ? [`Overlapped: ${plural(overlaps.length, "place")}; \`steadystate review\` shows them`]
      : []),
    ...indented(toRead.map((overlap) => paint("yellow", describeOverlap(overlap.file, overlap)))),
    ...settled.map((each) => paint("yellow", describeSettled(each.file, each))),
  ];
}

function showLog(repo: Repository, json: boolean | undefined): number {
  const records = readSyncLog(repo).reverse();
  const lines = records.flatMap(({ time, shared, commit, incoming, outgoing }) => [
    paint("bold", `${new Date(time).toLocaleString()}  ${printable(shared)}  ${commit.slice(0, 12)}`),
    ...indented([...fileLines("Came in", incoming), ...fileLines("Went out", outgoing)]),
  ]);
  if (json) printJson(records);
  else printLines(lines.length > 0 ? lines : ["No sync yet."]);
  return EXIT_OK;
}

export const syncCommand = defineCommand({
  command: "sync",
  describe: "Share the work tree with everyone on this branch",
  options: (yargs) =>
    yargs
      .option("overlap", OVERLAP_OPTION)
      .option("resolution", RESOLUTION_OPTION)
      .option("remote", { type: "string", requiresArg: true, describe: "Default: the branch's remote, or origin" })
      .option("message", { alias: "m", type: "string", requiresArg: true, describe: "For the commit of your changes" })
      .option("log", { type: "boolean", describe: "Print who changed which files in past syncs" })
      .option("json", JSON_OPTION)
      .example("$0 sync", "Fetch, merge, commit, push and update your files"),
  async run({ overlap, resolution, remote, message, log, json }) {
    const repo = Repository.open();
    if (log) return showLog(repo, json);
    const result = await sync(repo, {
      remote,
      message,
      overrides: { overlap, resolution },
      progress: progress.show,
      warn,
    });
    progress.clear();
    if (json) printJson(result);
    else printLines(result.hasConflicts ? conflictLines(result) : summaryLines(result));
    return result.hasConflicts ? EXIT_OPEN : EXIT_OK;
  },
});
