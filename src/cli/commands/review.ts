import { Repository } from "../../git/repository.js";
import type { Overlap } from "../../merge/result.js";
import { describeOverlap, describeSettled, isInText, location, needsReading } from "../../report/describe.js";
import { plural, printable } from "../../report/escape.js";
import { type Decisions, readReviewLog } from "../../store/review-log.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { overlapVersions } from "../overlap.js";
import { EXIT_OK, indented, paint, print, printJson, printLines, table, wrapped } from "../terminal.js";

/** What most needs a reader comes first. */
const ORDER: Overlap["type"][] = ["rival_rewrite", "delete_against_edit", "both_inserted"];

function collect(files: readonly Decisions[]) {
  const overlaps = files.flatMap(({ file, overlaps }) => overlaps.map((each) => ({ file, ...each })));
  return {
    overlaps: overlaps.sort((a, b) => ORDER.indexOf(a.type) - ORDER.indexOf(b.type)),
    settled: files.flatMap(({ file, settled }) => settled.map((each) => ({ file, ...each }))),
    autoMerged: files.flatMap(({ file, changes }) => changes.map((each) => ({ file, ...each }))),
    notListed: files.reduce((sum, file) => sum + file.moreChanges, 0),
  };
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ["", paint("bold", title), ...lines] : [];
}

function reviewLines({ overlaps, settled, autoMerged, notListed }: ReturnType<typeof collect>, all: boolean): string[] {
  const overlapLines = ({ file, ...overlap }: Overlap & { file: string }): string[] => [
    ...wrapped(`  ${describeOverlap(file, { type: overlap.type, line: overlap.line })}`),
    ...overlapVersions(overlap, 2),
  ];
  const settledLines = (byRule: boolean): string[] =>
    settled.filter(({ rule }) => !!rule === byRule).flatMap((each) => wrapped(`  ${describeSettled(each.file, each)}`));
  const toRead = [
    ...section("Read these: both sides changed the same words", overlaps.filter(needsReading).flatMap(overlapLines)),
    ...section("Dropped for a newer value", settledLines(true)),
    ...section("Settled by a resolution", settledLines(false)),
  ];
  const lead = toRead.length > 0 ? toRead : ["", "Nothing needs a look."];

  const insertions = overlaps.filter((overlap) => !needsReading(overlap));
  if (!all) {
    const count = autoMerged.length + notListed || insertions.length;
    const files = new Set([...autoMerged, ...insertions].map(({ file }) => file)).size;
    const routine = `${plural(count, "routine change")} in ${plural(files, "file")}; \`steadystate review --all\` lists them.`;
    return count > 0 ? [...lead, "", routine] : lead;
  }
  const changes = autoMerged.map(({ file, line, type, source, path }) => [
    location(file, line),
    type,
    source,
    isInText({ path }) ? "" : printable(path),
  ]);
  return [
    ...lead,
    ...section("Both sides added text at one place", insertions.flatMap(overlapLines)),
    ...section(
      "Merged",
      indented([...table(changes), ...(notListed > 0 ? [`and ${plural(notListed, "more change")}`] : [])]),
    ),
  ];
}

export const reviewCommand = defineCommand({
  command: "review",
  describe: "List what was decided without you in the last merge, rebase or sync",
  options: (yargs) =>
    yargs
      .option("all", { type: "boolean", describe: "Also list the routine changes" })
      .option("json", JSON_OPTION)
      .example("git pull && $0 review", "Find the places where both sides' words were kept"),
  run({ json, all = false }) {
    const log = readReviewLog(Repository.open());
    const found = collect(log?.files ?? []);
    if (json) printJson({ operation: log?.operation.kind ?? null, time: log?.time ?? null, ...found });
    else if (!log || found.overlaps.length + found.settled.length + found.autoMerged.length === 0)
      print("Nothing to review: the last merge needed no decision from steadystate.");
    else {
      const title = `The last ${printable(log.operation.kind)}, ${new Date(log.time).toLocaleString()}`;
      printLines([title, ...reviewLines(found, all)]);
    }
    return EXIT_OK;
  },
});
