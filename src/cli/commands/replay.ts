import { Repository } from "../../git/repository.js";
import { type FileKind, type Replay, type ReplayFinding, replay } from "../../inspect/replay.js";
import { SteadystateError } from "../../merge/errors.js";
import { clip, plural, printable, shortId } from "../../report/escape.js";
import { ARRAYS_OPTION, defineCommand, JSON_OPTION, NEWER_OPTION, OVERLAP_OPTION } from "../command.js";
import { EXIT_OK, indented, pad, paint, printJson, printLines, progress, table, wrapped } from "../terminal.js";

const KIND_NAMES: Record<FileKind, string> = {
  changelog: "Changelogs",
  prose: "Other prose",
  json: "JSON",
  jsonl: "JSON Lines",
  yaml: "YAML",
  toml: "TOML",
  lockfile: "Lockfiles",
  other: "Code, binary",
};

const COLUMNS = [
  ["files", "Files", "were changed by both parents of a merge"],
  ["gitConflicts", "Conflicts", "of them stop plain git"],
  ["solved", "Solved", "of those, steadystate merges"],
  ["matched", "As committed", "of the solved, equal what people then committed"],
  ["misplaced", "Misplaced", "of the solved, have a new line under the wrong heading"],
  ["worse", "Differ", "git merges, but steadystate stops or merges otherwise"],
] as const;

type Numbers = Record<(typeof COLUMNS)[number][0], number>;

function cells(name: string, row: Numbers): (string | number)[] {
  const share = row.solved > 0 ? `${Math.round((100 * row.matched) / row.solved)}%` : "";
  return [name, ...COLUMNS.map(([key]) => (key === "matched" ? `${row[key]} ${pad(share, 4, "right")}` : row[key]))];
}

function replayLines({ merges, skipped, crissCrosses, kinds, worse, misplaced }: Replay): string[] {
  const title = `Replayed ${plural(merges, "merge")}: ${crissCrosses} with several bases, ${skipped} skipped.`;
  if (kinds.length === 0) return [title, "In none of them did both sides change the same file."];
  const total = Object.fromEntries(COLUMNS.map(([key]) => [key, kinds.reduce((sum, row) => sum + row[key], 0)]));
  const list = (heading: string, lines: string[]): string[] =>
    lines.length > 0 ? ["", heading, ...indented(lines).flatMap((line) => wrapped(line))] : [];
  const committed = ({ gitMatched, matched }: ReplayFinding): string =>
    gitMatched ? "; git's result was committed" : matched ? "; steadystate's is what was committed" : "";
  const place = ({ commit, file }: { commit: string; file: string }): string => `${shortId(commit)} ${printable(file)}`;
  return [
    ...list(
      "Differ:",
      worse.map((each) => `${place(each)}: ${printable(each.why)}${committed(each)}`),
    ),
    ...list(
      "Misplaced:",
      misplaced.map((each) => `${place(each)}: ${clip(printable(each.lines[0]), 60)}`),
    ),
    "",
    title,
    "",
    ...table(
      [
        ["Kind", ...COLUMNS.map(([, name]) => name)],
        ...kinds.map((row) => cells(KIND_NAMES[row.kind], row)),
        cells("All", total as Numbers),
      ],
      (column) => column > 0,
    ),
    "",
    ...table(COLUMNS.map(([, name, meaning]) => [name, meaning])).map((line) => paint("dim", line)),
  ].slice(1);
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
      .option("newer", NEWER_OPTION)
      .option("json", JSON_OPTION)
      .example("$0 replay --limit 200", "See what installing would have changed"),
  async run({ limit, from, overlap, arrays, newer, json, "criss-cross": onlyCrissCrosses }) {
    if (limit !== undefined && !(Number.isInteger(limit) && limit > 0))
      throw new SteadystateError("E_INPUT", "--limit takes a whole number above 0");
    const show = (done: number, total: number): void => progress.bar(done, total, "merges");
    const found = await replay(Repository.open(), {
      limit,
      from,
      onlyCrissCrosses,
      overrides: { overlap, arrays, newer },
      progress: show,
    });
    progress.clear();
    if (json) printJson(found);
    else printLines(replayLines(found));
    return EXIT_OK;
  },
});
