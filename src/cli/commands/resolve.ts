import { Repository, unfinishedOperation } from "../../git/repository.js";
import { SteadystateError } from "../../merge/errors.js";
import { type Choice, WHOLE_FILE } from "../../merge/result.js";
import { describeConflict, isInText, shortValue } from "../../report/describe.js";
import { clip, plural, printable } from "../../report/escape.js";
import { findConflicts } from "../../resolve/find.js";
import { abort, type Decision, finish, type Resolution } from "../../resolve/finish.js";
import type { ConflictedFile } from "../../resolve/model.js";
import { tidyCompanions } from "../../store/companion.js";
import { statOf } from "../../store/files.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import {
  columns,
  EXIT_OK,
  EXIT_OPEN,
  indented,
  isInteractive,
  paint,
  print,
  printJson,
  printLines,
  table,
} from "../terminal.js";

const RESOLUTIONS = ["local", "remote", "base", "both", "manual"] as const;

function choiceName({ choice }: Decision): string {
  return typeof choice === "string" ? choice : "manual";
}

function chosenValue({ choice, conflict }: Decision, width: number): string {
  if (typeof choice === "object") return clip(printable(choice.text.trim()), width);
  return choice === "local" || choice === "remote" || choice === "base" ? shortValue(conflict, choice, width) : "";
}

function summaryLines(repo: Repository, { decisions, staged, problems }: Resolution, asked: boolean): string[] {
  const skipped = decisions.filter(({ choice }) => choice === "skipped");
  const width = Math.max(16, Math.floor((columns() - 32) / 2));
  const place = ({ file, conflict }: Decision): string => {
    const whole = printable(
      conflict.path === WHOLE_FILE
        ? file
        : isInText(conflict)
          ? `${file}:${conflict.line}`
          : `${file} ${conflict.path}`,
    );
    return whole.length > width + 6 ? `…${whole.slice(-width - 5)}` : whole;
  };
  const rows = decisions
    .filter(({ choice }) => asked || choice !== "skipped")
    .map((each) => [place(each), each.conflict.type, choiceName(each), chosenValue(each, width - 6)]);
  const operation = unfinishedOperation(repo);
  const remaining = findConflicts(repo, "").length;
  const how = asked
    ? "Run `steadystate resolve` again to go on."
    : "Choose with --resolution=local or --resolution=remote, or run `steadystate resolve` in a terminal.";
  return [
    ...(rows.length > 0
      ? table([["Path", "Type", "Choice", "Value"].map((title) => paint("bold", title)), ...rows])
      : []),
    ...(asked || skipped.length === 0
      ? []
      : ["", "Still open:", ...indented(skipped.map(({ file, conflict }) => describeConflict(file, conflict)))]),
    ...problems.map(({ file, problem }) => paint("red", `${printable(file)}: ${printable(problem)}`)),
    "",
    `${decisions.length - skipped.length} resolved, ${skipped.length} skipped. ${plural(staged.length, "file")} staged.`,
    ...(skipped.length > 0
      ? [how]
      : remaining > 0
        ? [`${plural(remaining, "file")} still in conflict.`]
        : operation
          ? [`Finish with \`git ${operation} --continue\`.`]
          : []),
  ];
}

export const resolveCommand = defineCommand({
  command: "resolve [file]",
  describe: "Finish conflicts and stage the finished files",
  options: (yargs) =>
    yargs
      .positional("file", { type: "string", describe: "A file or folder; default: everything" })
      .option("resolution", {
        choices: RESOLUTIONS,
        describe: "The choice for every conflict; without it you are asked",
      })
      .option("abort", { type: "boolean", conflicts: "resolution", describe: "Abort the merge, rebase or cherry-pick" })
      .option("json", JSON_OPTION)
      .example("$0 resolve", "Go through the conflicts one by one")
      .example("$0 resolve package.json --resolution=remote", "Take remote where they clash, and keep all else"),
  async run({ file, resolution, abort: aborts, json }) {
    const repo = Repository.open();
    if (aborts) {
      const operation = abort(repo);
      if (json) printJson({ aborted: operation });
      else print(`Aborted the ${operation}.`);
      return EXIT_OK;
    }

    tidyCompanions(repo, false);
    const scope = file === undefined ? "" : repo.pathOf(file);
    const named = findConflicts(repo, scope);
    const files =
      named.length === 0 && scope.endsWith(".conflicts")
        ? findConflicts(repo, scope.slice(0, -".conflicts".length))
        : named;
    if (files.length === 0 && file !== undefined && !statOf(file)) {
      throw new SteadystateError(
        "E_INPUT",
        `there is no file '${file}'`,
        "`steadystate status` lists the files in conflict.",
      );
    }
    const choices = new Map<ConflictedFile, Map<string, Choice>>();
    for (const each of files) {
      const chosen = each.conflicts.flatMap(({ path }) => {
        const choice = each.filled?.get(path) ?? (resolution === "manual" ? undefined : resolution);
        return choice ? [[path, choice] as const] : [];
      });
      choices.set(each, new Map(chosen));
    }

    const asks =
      isInteractive() && !json && files.some((each) => each.conflicts.length > (choices.get(each)?.size ?? 0));
    if (asks) {
      const { interview } = await import("../interview.js");
      if (!(await interview(repo, choices, resolution === "manual"))) return EXIT_OPEN;
    }
    const result = finish(repo, files, choices);
    const skipped = result.decisions.filter(({ choice }) => choice === "skipped").length;
    if (json) {
      const decisions = result.decisions.map((each) => ({
        file: each.file,
        ...each.conflict,
        choice: choiceName(each),
      }));
      printJson({ ...result, decisions, resolved: decisions.length - skipped, skipped });
    } else printLines(files.length > 0 ? summaryLines(repo, result, asks) : ["No conflicts to resolve."]);
    return skipped + result.problems.length > 0 ? EXIT_OPEN : EXIT_OK;
  },
});
