import { Repository } from "../../git/repository.js";
import { type Listed, type Review, review } from "../../inspect/review.js";
import { commandName } from "../../report/command-name.js";
import { describeSettled, keyOf, location, needsReading } from "../../report/describe.js";
import { plural, printable } from "../../report/escape.js";
import { markAsSeen } from "../../store/review-log.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { overlapLines } from "../decisions.js";
import { EXIT_OK, indented, paint, print, printJson, printLines, table, wrapped } from "../terminal.js";

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ["", paint("bold", title), ...lines] : [];
}

function reviewLines({ operation, time, overlaps, settled, autoMerged, notListed }: Review, all: boolean): string[] {
  const since = (each: Listed<unknown>): string =>
    each.time === time ? "" : ` (${printable(each.operation)}, ${new Date(each.time).toLocaleDateString()})`;
  const shown = (list: typeof overlaps): string[] => list.flatMap((each) => overlapLines(each.file, each, since(each)));
  const dropped = settled.flatMap((each) => wrapped(`  ${describeSettled(each.file, each)}${since(each)}`));
  const toRead = [...section("Read these", shown(overlaps.filter(needsReading))), ...section("Dropped", dropped)];
  const lead = toRead.length > 0 ? toRead.slice(1) : ["Nothing needs a look."];

  const insertions = overlaps.filter((overlap) => !needsReading(overlap));
  const count = autoMerged.length + notListed || insertions.length;
  if (count === 0) return lead;
  const files = new Set([...autoMerged, ...insertions].map(({ file }) => file)).size;
  const last = `The last ${printable(operation ?? "")} made ${plural(count, "routine change")} in ${plural(files, "file")}`;
  if (!all) return [...lead, "", ...wrapped(`${last}; \`${commandName()} review --all\` lists them.`)];
  const changes = autoMerged.map((each) => [location(each.file, each.line), each.type, each.source, keyOf(each)]);
  return [
    ...lead,
    ...section("Both sides added text at one place", shown(insertions)),
    ...section(last, indented([...table(changes), ...(notListed > 0 ? [`and ${notListed} more`] : [])])),
  ];
}

export const reviewCommand = defineCommand({
  command: "review",
  describe: "List what merges, rebases and syncs decided without you",
  options: (yargs) =>
    yargs
      .option("all", { type: "boolean", describe: "Also list the last one's routine changes" })
      .option("json", JSON_OPTION)
      .example("git pull && $0 review", "Find the places where both sides' words were kept"),
  run({ json, all = false }) {
    const repo = Repository.open();
    const { found, records } = review(repo);
    if (json) printJson(found);
    else if (found.overlaps.length + found.settled.length + found.autoMerged.length === 0) print("Nothing to review.");
    else {
      printLines(reviewLines(found, all));
      markAsSeen(repo, records);
    }
    return EXIT_OK;
  },
});
