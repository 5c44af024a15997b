import { Repository } from "../../git/repository.js";
import type { Selection } from "../../inspect/past-merges.js";
import {
  type KindRow,
  NEWEST_BRANCHES,
  type OpenReplay,
  type Replay,
  type ReplayFinding,
  replay,
  replayOpenBranches,
} from "../../inspect/replay.js";
import { SteadystateError } from "../../merge/model/errors.js";
import { clip, plural, printable, shortId } from "../../report/escape.js";
import { ARRAYS_OPTION, defineCommand, JSON_OPTION, NEWER_OPTION, OVERLAP_OPTION } from "../command.js";
import { EXIT_OK, indented, pad, paint, printJson, printLines, progress, table, wrapped } from "../terminal.js";

/** Any other kind is a format that goes by its initials. */
const KIND_NAMES: Partial<Record<string, string>> = {
  changelog: "Changelogs",
  prose: "Other prose",
  jsonl: "JSON Lines",
  po: "gettext",
  properties: "Properties",
  strings: "Apple strings",
  env: "Env files",
  gomod: "go.mod",
  requirements: "Requirements",
  list: "Lists",
  ignore: "Ignore files",
  owners: "CODEOWNERS",
  lockfile: "Lockfiles",
  other: "Code, binary",
};

const COLUMNS = [
  ["files", "Files", "were changed by both sides of a merge"],
  ["gitConflicts", "Conflicts", "of them stop plain git"],
  ["solved", "Solved", "of those, steadystate merges"],
  ["matched", "As committed", "of the solved, equal what people then committed"],
  ["misplaced", "Misplaced", "of the solved, have a new line under the wrong heading"],
  ["worse", "Differ", "git merges, but steadystate stops or merges otherwise"],
] as const;

type Column = (typeof COLUMNS)[number];

/** An open branch has no committed result to compare with. */
const OPEN_COLUMNS = COLUMNS.filter(([key]) => key !== "matched" && key !== "misplaced");

function kindTable(kinds: readonly KindRow[], columns: readonly Column[]): string[] {
  const cells = (name: string, rows: readonly KindRow[]): (string | number)[] => {
    const sum = (key: Column[0]): number => rows.reduce((total, row) => total + row[key], 0);
    const share = sum("solved") > 0 ? `${Math.round((100 * sum("matched")) / sum("solved"))}%` : "";
    return [name, ...columns.map(([key]) => (key === "matched" ? `${sum(key)} ${pad(share, 4, "right")}` : sum(key)))];
  };
  const rows = kinds.map((row) => cells(KIND_NAMES[row.kind] ?? row.kind.toUpperCase(), [row]));
  return table([["Kind", ...columns.map(([, name]) => name)], ...rows, cells("All", kinds)], (column) => column > 0);
}

function list(heading: string, lines: string[]): string[] {
  return lines.length > 0 ? [heading, ...indented(lines)] : [];
}

/** The paragraphs about past merges. The table comes last, so that it stays on the screen. */
function aboutPast({ merges, skipped, crissCrosses, kinds, worse, misplaced }: Replay): string[][] {
  if (merges === 0) return [["This history has no merge commits to replay."]];
  const title = `Replayed ${plural(merges, "merge")}: ${crissCrosses} with several bases, ${skipped} skipped.`;
  if (kinds.length === 0) return [[title, "In none of them did both sides change the same file."]];
  const committed = ({ gitMatched, matched }: ReplayFinding): string =>
    gitMatched ? "; git's result was committed" : matched ? "; steadystate's is what was committed" : "";
  const place = ({ commit, file }: { commit: string; file: string }): string => `${shortId(commit)} ${printable(file)}`;
  return [
    list(
      "Differ:",
      worse.map((each) => `${place(each)}: ${printable(each.why)}${committed(each)}`),
    ),
    list(
      "Misplaced:",
      misplaced.map((each) => `${place(each)}: ${clip(printable(each.lines[0]), 60)}`),
    ),
    [title],
    kindTable(kinds, COLUMNS),
  ];
}

function aboutOpen({ against, merges, skipped, kinds, worse, branches }: OpenReplay): string[][] {
  if (merges === 0) return [[`No branch is ahead of ${printable(against)}, so there is none to try.`]];
  const stopped = branches.filter(({ gitStops }) => gitStops.length > 0);
  const finished = stopped.filter(({ stops }) => stops.length === 0).map(({ branch }) => printable(branch));
  const count = merges === 1 ? "1 open branch" : `${merges} open branches`;
  return [
    list(
      "Differ:",
      worse.map(({ commit, file, why }) => printable(`${shortId(commit)} ${file}: ${why}`)),
    ),
    [
      `Tried ${count} against ${printable(against)}${skipped > 0 ? `, ${skipped} skipped` : ""}.`,
      stopped.length === 0
        ? "Plain git stops on none."
        : `Plain git stops on ${stopped.length}, and steadystate finishes ${finished.length} of those${finished.length > 0 ? `: ${finished.join(", ")}` : "."}`,
    ],
    kinds.length > 0 ? kindTable(kinds, OPEN_COLUMNS) : [],
  ];
}

function replayLines(past: Replay | undefined, open: OpenReplay | undefined): string[] {
  const explained = past?.kinds.length ? COLUMNS : open?.kinds.length ? OPEN_COLUMNS : [];
  const paragraphs = [
    ...(open && (open.merges > 0 || !past?.merges) ? aboutOpen(open) : []),
    ...(past ? aboutPast(past) : []),
    table(explained.map(([, name, meaning]) => [name, meaning])).map((line) => paint("dim", line)),
  ];
  return paragraphs
    .flatMap((lines) => (lines.length > 0 ? ["", ...lines] : []))
    .slice(1)
    .flatMap((line) => wrapped(line));
}

export const replayCommand = defineCommand({
  command: "replay",
  describe: "Compare with plain git on past merges and open branches",
  options: (yargs) =>
    yargs
      .option("limit", {
        type: "number",
        requiresArg: true,
        describe: `Only the newest N; default: all merges, ${NEWEST_BRANCHES} branches`,
      })
      .option("from", {
        type: "string",
        requiresArg: true,
        describe: "The history to replay, or the branch to try against",
      })
      .option("branches", { type: "boolean", describe: "Only open branches; --no-branches: only merges" })
      .option("criss-cross", { type: "boolean", describe: "Count only merges with several bases" })
      .option("overlap", OVERLAP_OPTION)
      .option("arrays", ARRAYS_OPTION)
      .option("newer", NEWER_OPTION)
      .option("json", JSON_OPTION)
      .example("$0 replay --limit 200", "See what installing would change"),
  async run({ limit, from, branches, overlap, arrays, newer, json, "criss-cross": onlyCrissCrosses }) {
    if (limit !== undefined && !(Number.isInteger(limit) && limit > 0))
      throw new SteadystateError("E_INPUT", "--limit takes a whole number above 0");
    const repo = Repository.open();
    const selection = (noun: string): Selection => ({
      limit,
      from,
      onlyCrissCrosses,
      overrides: { overlap, arrays, newer },
      progress: (done, total) => progress.bar(done, total, noun),
    });
    const past = branches ? undefined : await replay(repo, selection("merges"));
    const open = (branches ?? !onlyCrissCrosses) ? await replayOpenBranches(repo, selection("branches")) : undefined;
    progress.clear();
    if (json) printJson({ ...past, open });
    else printLines(replayLines(past, open));
    return EXIT_OK;
  },
});
