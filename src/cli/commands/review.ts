import { Repository } from "../../git/repository.js";
import type { Overlap } from "../../merge/result.js";
import { VERSIONS } from "../../merge/sides.js";
import { describeOverlap, describeSettled, isInText, location } from "../../report/describe.js";
import { clip, plural, printable } from "../../report/escape.js";
import { readReviewLog } from "../../store/review-log.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { columns, EXIT_OK, indented, paint, print, printJson, printLines, table } from "../terminal.js";

/** What most needs a reader comes first. */
const ORDER: Overlap["type"][] = ["rival_rewrite", "delete_against_edit", "both_inserted"];

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ["", paint("bold", title), ...indented(lines)] : [];
}

function overlapLines(overlap: Overlap & { file: string }): string[] {
  const shown = (text: string): string => clip(printable(text.trim()), columns() - 14) || "(nothing)";
  return [
    describeOverlap(overlap.file, overlap),
    ...indented(table(VERSIONS.map((version) => [version, shown(overlap[version])]))),
  ];
}

export const reviewCommand = defineCommand({
  command: "review",
  describe: "List what was decided without you in the last merge, rebase or sync",
  options: (yargs) =>
    yargs
      .option("json", JSON_OPTION)
      .example("git pull && $0 review", "Find the places where both sides' words were kept"),
  run({ json }) {
    const log = readReviewLog(Repository.open());
    const files = log?.files ?? [];
    const overlaps = files.flatMap(({ file, overlaps }) => overlaps.map((each) => ({ file, ...each })));
    overlaps.sort((a, b) => ORDER.indexOf(a.type) - ORDER.indexOf(b.type));
    const settled = files.flatMap(({ file, settled }) => settled.map((each) => ({ file, ...each })));
    const autoMerged = files.flatMap(({ file, changes }) => changes.map((each) => ({ file, ...each })));
    const notListed = files.reduce((sum, file) => sum + file.moreChanges, 0);

    if (json)
      printJson({
        operation: log?.operation.kind ?? null,
        time: log?.time ?? null,
        overlaps,
        settled,
        autoMerged,
        notListed,
      });
    else if (!log || overlaps.length + settled.length + autoMerged.length === 0)
      print("Nothing to review: the last merge needed no decision from steadystate.");
    else {
      const changes = autoMerged.map(({ file, line, type, source, path }) => [
        location(file, line),
        type,
        source,
        isInText({ path }) ? "" : printable(path),
      ]);
      printLines([
        `The last ${printable(log.operation.kind)}, ${new Date(log.time).toLocaleString()}`,
        ...section("Both sides' words were kept", overlaps.flatMap(overlapLines)),
        ...section(
          "Settled by a resolution",
          settled.map((each) => describeSettled(each.file, each)),
        ),
        ...section("Merged", [
          ...table(changes),
          ...(notListed > 0 ? [`and ${plural(notListed, "more change")}`] : []),
        ]),
      ]);
    }
    return EXIT_OK;
  },
});
