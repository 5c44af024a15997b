import { Repository } from "../../git/repository.js";
import type { FilePreview } from "../../inspect/file-preview.js";
import { type Preview, preview } from "../../inspect/preview.js";
import { textIn } from "../../merge/encoding/encoding.js";
import { SteadystateError } from "../../merge/model/errors.js";
import { commandName } from "../../report/command-name.js";
import { describeConflict, describeNotice, describeSettled, needsReading } from "../../report/describe.js";
import { plural, printable, shellWord, shortId } from "../../report/escape.js";
import { withSurroundings } from "../../report/surroundings.js";
import { statOf } from "../../store/files.js";
import { changeLines, type Limits } from "../changes.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { overlapLines } from "../decisions.js";
import { EXIT_OK, EXIT_OPEN, paint, printJson, printLines, progress, warn, wrapped } from "../terminal.js";

/** How much of each file's changes is shown. */
const AMONG_FILES: Limits = { changes: 20, rows: 4 };
const ALONE: Limits = { changes: Number.POSITIVE_INFINITY, rows: Number.POSITIVE_INFINITY };

function painted(colour: "yellow" | "red", text: string): string[] {
  return wrapped(`  ${text}`).map((line) => paint(colour, line));
}

/** Takes the argument for a ref where it names a commit and no file, as git does. */
function request(
  repo: Repository,
  file: string | undefined,
  from: string | undefined,
): { from?: string; scope: string } {
  if (!file) return { from, scope: "" };
  return from === undefined && !statOf(file) && repo.commit(file)
    ? { from: file, scope: "" }
    : { from, scope: repo.pathOf(file) };
}

function fileLines(preview: FilePreview, limits: Limits): string[] {
  const { file, type, source, renamedFrom, autoMerged, overlaps, settled, conflicts, notices, contents } = preview;
  const toRead = overlaps.filter(needsReading);
  const placed = contents && toRead.length > 0 ? withSurroundings(toRead, textIn(contents.merged)) : toRead;
  const verdict =
    conflicts.length > 0
      ? paint("red", plural(conflicts.length, "conflict"))
      : source === "merged"
        ? paint("green", "merges")
        : `${type} (${source})`;
  return [
    `${paint("bold", printable(file))}${renamedFrom ? ` (was ${printable(renamedFrom)})` : ""}: ${verdict}`,
    ...notices.flatMap((notice) =>
      wrapped(`  ${describeNotice(file, notice)}${notice.hint ? `. ${notice.hint}` : ""}`),
    ),
    ...changeLines(autoMerged, contents, limits),
    ...placed.flatMap((overlap) => overlapLines(file, overlap)),
    ...settled.flatMap((each) => painted("yellow", describeSettled(file, each))),
    ...conflicts.flatMap((conflict) => painted("red", describeConflict(file, conflict))),
  ];
}

function closingLines({ from, commit, isHub, hasConflicts, applied, files }: Preview): string[] {
  const conflicts = plural(
    files.reduce((sum, file) => sum + file.conflicts.length, 0),
    "conflict",
  );
  if (!applied) return [`${conflicts}. Nothing was changed; --apply writes this into the work tree.`];
  if (!hasConflicts) return ["Applied to the work tree. Nothing was committed."];
  const record = `Then record the new base: ${commandName()} watermark --set ${shortId(commit)} --from ${printable(shellWord(from))}`;
  return [`Applied, with ${conflicts}. Run \`${commandName()} resolve\`.`, ...(isHub ? [record] : [])];
}

export const previewCommand = defineCommand({
  command: "preview [file]",
  describe: "Show what merging a ref into the work tree would do",
  options: (yargs) =>
    yargs
      .positional("file", { type: "string", describe: "A file or folder, or a branch to merge; default: everything" })
      .option("from", { type: "string", requiresArg: true, describe: "The ref to merge; default: the upstream" })
      .option("apply", { type: "boolean", describe: "Write the result into the work tree" })
      .option("force-local", { type: "boolean", describe: "Local wins every clash; needs no base" })
      .option("force-remote", { type: "boolean", describe: "Remote wins every clash; needs no base" })
      .option("json", JSON_OPTION)
      .example("$0 preview topic", "See how the branch topic would merge")
      .example("$0 preview config.yaml --from origin/main", "See how one file would merge"),
  async run(args) {
    if (args["force-local"] && args["force-remote"])
      throw new SteadystateError("E_INPUT", "give --force-local or --force-remote, not both");
    const repo = Repository.open();
    const force = args["force-local"] ? "local" : args["force-remote"] ? "remote" : undefined;
    progress.show("Comparing");
    const found = await preview(repo, {
      ...request(repo, args.file, args.from),
      apply: args.apply === true,
      force,
      warn,
    });
    progress.clear();
    const base = found.bases.map(shortId).join(" and ") || "none";
    const title = `Merging ${printable(found.from)} (${shortId(found.commit)}); base ${base}${found.isHub ? ", from the watermark" : ""}`;
    const limits = found.files.length > 1 ? AMONG_FILES : ALONE;
    if (args.json) printJson({ ...found, files: found.files.map(({ contents: _, ...file }) => file) });
    else
      printLines([
        title,
        "",
        ...(found.files.length > 0
          ? [...found.files.flatMap((file) => fileLines(file, limits)), "", ...closingLines(found)]
          : ["No changes."]),
      ]);
    return found.hasConflicts ? EXIT_OPEN : EXIT_OK;
  },
});
