import { writeFileSync } from "node:fs";
import { describeConflict } from "../../report/describe.js";
import { jsonText, plural, printable } from "../../report/escape.js";
import { decisionLines } from "../../update/message.js";
import { type BranchUpdate, updateBranches } from "../../update/update.js";
import { ARRAYS_OPTION, defineCommand, OVERLAP_OPTION } from "../command.js";
import { EXIT_ERROR, EXIT_OK, EXIT_OPEN, indented, printJson, printLines, progress, warn } from "../terminal.js";

const CONFLICTS_SHOWN = 3;

function isDone({ status }: BranchUpdate): boolean {
  return ["updated", "up_to_date", "mergeable"].includes(status);
}

function verdict({ status, conflicts }: BranchUpdate, from: string, dryRun: boolean): string {
  return {
    updated: dryRun ? `would merge ${from}` : `merged ${from}`,
    up_to_date: "up to date",
    mergeable: "left alone: git can merge it",
    conflict: `skipped: ${plural(conflicts.length, "file")} in conflict; merge ${from} into it by hand`,
    checked_out: `skipped: it is checked out; run \`git merge ${from}\` in its work tree`,
    moved: "skipped: it has moved meanwhile; fetch or pull it, and run this again",
    unrelated: `skipped: no history in common with ${from}; a shallow clone needs \`git fetch --unshallow\``,
    failed: "failed",
  }[status];
}

function details(update: BranchUpdate): string[] {
  if (update.reason) return update.reason.split("\n").filter(Boolean).map(printable);
  if (update.status === "updated") return decisionLines(update);
  return update.conflicts.flatMap(({ path, conflicts }) => [
    ...conflicts.slice(0, CONFLICTS_SHOWN).map((conflict) => describeConflict(path, conflict)),
    ...(conflicts.length > CONFLICTS_SHOWN ? [`${printable(path)}: ${conflicts.length - CONFLICTS_SHOWN} more`] : []),
  ]);
}

function updateLines(updates: readonly BranchUpdate[], from: string, dryRun: boolean): string[] {
  const lines = updates.flatMap((update) => {
    const pushed = update.pushedTo ? `, pushed to ${update.pushedTo}` : "";
    const title = printable(`${update.branch}: ${verdict(update, from, dryRun)}${pushed}`);
    return [title, ...indented([...details(update), ...update.warnings])];
  });
  return dryRun ? [...lines, "Nothing was changed."] : lines;
}

/** An option that is given twice counts as its last value, as in the other commands. */
function last<T>(value: T): T {
  return Array.isArray(value) ? value.at(-1) : value;
}

export const updateCommand = defineCommand({
  command: "update <branches..>",
  describe: "Merge a ref into other branches, without checking them out",
  options: (yargs) =>
    yargs
      // Without arrays for repeated arguments, yargs keeps only the last branch.
      .parserConfiguration({ "parse-positional-numbers": false, "dot-notation": false })
      .positional("branches", {
        type: "string",
        array: true,
        demandOption: true,
        describe: "Local branches, or a remote's such as origin/topic",
      })
      .option("from", { type: "string", requiresArg: true, demandOption: true, describe: "What to merge into them" })
      .option("push", { type: "boolean", describe: "Send each result to the branch's remote" })
      .option("conflicting", { type: "boolean", describe: "Leave alone the branches that plain git can merge" })
      .option("dry-run", { type: "boolean", describe: "Only say what would happen" })
      .option("json", { type: "boolean", describe: "As --dry-run, with the report in JSON" })
      .option("report", { type: "string", requiresArg: true, describe: "Write the JSON report to a file, or to -" })
      .option("overlap", { ...OVERLAP_OPTION, defaultDescription: "insertions" })
      .option("arrays", ARRAYS_OPTION)
      .example("$0 update fix docs --from main", "Bring two branches up to date")
      .example("$0 update origin/fix --from origin/main --push", "Do so on the remote"),
  async run(args) {
    const from = last(args.from);
    const dryRun = Boolean(args["dry-run"] || args.json);
    const file = last(args.report);
    const toFile = file !== undefined && file !== "-";
    // A file that cannot be written should stop the command before anything is pushed.
    if (toFile) writeFileSync(file, "");
    const updates = await updateBranches(process.cwd(), {
      branches: args.branches,
      from,
      push: args.push,
      conflicting: args.conflicting,
      dryRun,
      overrides: { overlap: last(args.overlap), arrays: last(args.arrays) },
      warn,
      progress: (done, total) => progress.bar(done, total, "branches"),
    });
    progress.clear();
    const report = { from, dryRun, branches: updates };
    if (toFile) writeFileSync(file, jsonText(report));
    if (args.json || file === "-") printJson(report);
    else printLines(updateLines(updates, from, dryRun));
    if (updates.some(({ status }) => status === "failed")) return EXIT_ERROR;
    return updates.every(isDone) ? EXIT_OK : EXIT_OPEN;
  },
});
