import { Repository } from "../../git/repository.js";
import { type Replay, type ReplayRow, replay } from "../../inspect/replay.js";
import { SteadystateError } from "../../merge/errors.js";
import { plural, printable } from "../../report/escape.js";
import { ARRAYS_OPTION, defineCommand, JSON_OPTION, OVERLAP_OPTION } from "../command.js";
import { EXIT_OK, indented, printJson, printLines, progress, table } from "../terminal.js";

const COUNTS = ["files", "gitConflicts", "solved", "matched", "worse"] as const;

function replayLines({ merges, skipped, crissCrosses, types, worse }: Replay): string[] {
  const title = `Replayed ${plural(merges, "merge")}: ${crissCrosses} with several bases, ${skipped} skipped.`;
  if (types.length === 0) return [title, "In none of them did both sides change the same file."];
  const total = (count: (typeof COUNTS)[number]): number => types.reduce((sum, row) => sum + row[count], 0);
  const cells = (row: ReplayRow): (string | number)[] => [printable(row.type), ...COUNTS.map((count) => row[count])];
  const findings = worse.map(
    ({ commit, file, why, gitMatched }) =>
      `${commit.slice(0, 12)} ${printable(file)}: ${printable(why)}${gitMatched ? "; git's result was committed" : ""}`,
  );
  return [
    title,
    "",
    ...table([
      ["Type", "Both changed", "Git conflicts", "Solved", "As committed", "Worse"],
      ...types.map(cells),
      ["All", ...COUNTS.map(total)],
    ]),
    ...(findings.length > 0
      ? ["", "Git merges these, and steadystate would not do the same:", ...indented(findings)]
      : []),
  ];
}

export const replayCommand = defineCommand({
  command: "replay",
  describe: "Run past merges again and compare with plain git; changes nothing",
  options: (yargs) =>
    yargs
      .option("limit", { type: "number", requiresArg: true, describe: "Only the newest N merges" })
      .option("from", { type: "string", requiresArg: true, describe: "The history to replay; default: HEAD" })
      .option("criss-cross", { type: "boolean", describe: "Count only merges with several bases" })
      .option("overlap", OVERLAP_OPTION)
      .option("arrays", ARRAYS_OPTION)
      .option("json", JSON_OPTION)
      .example("$0 replay --limit 200", "See what installing would have changed"),
  async run({ limit, from, overlap, arrays, json, "criss-cross": onlyCrissCrosses }) {
    if (limit !== undefined && !(Number.isInteger(limit) && limit > 0))
      throw new SteadystateError("E_INPUT", "--limit takes a whole number above 0");
    const show = (done: number, total: number): void => progress.bar(done, total, "merges");
    const found = await replay(Repository.open(), {
      limit,
      from,
      onlyCrissCrosses,
      overrides: { overlap, arrays },
      progress: show,
    });
    progress.clear();
    if (json) printJson(found);
    else printLines(replayLines(found));
    return EXIT_OK;
  },
});
