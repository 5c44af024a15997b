import { Repository } from "../../git/repository.js";
import { SteadystateError } from "../../merge/errors.js";
import type { Choice } from "../../merge/result.js";
import { plural, prefixed } from "../../report/escape.js";
import { findConflicts } from "../../resolve/find.js";
import { abort, finish } from "../../resolve/finish.js";
import type { ConflictedFile } from "../../resolve/model.js";
import { tidyCompanions } from "../../store/companion.js";
import { statOf } from "../../store/files.js";
import { openStoppedSync } from "../../sync/stopped.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { howToFinish } from "../next-step.js";
import { choiceName, summaryLines } from "../resolve-summary.js";
import { EXIT_OK, EXIT_OPEN, isInteractive, print, printJson, printLines, warn, wrapped } from "../terminal.js";

const CHOICES = ["local", "remote", "base", "both", "manual"] as const;

function nextStep(repo: Repository, skipped: number, asked: boolean): string[] {
  if (skipped > 0 && asked) return ["Run `steadystate resolve` again to go on."];
  if (skipped > 0)
    return wrapped(
      "Choose with --resolution=local or --resolution=remote, or run `steadystate resolve` in a terminal.",
    );
  const remaining = findConflicts(repo, "").length;
  return remaining > 0 ? [`${plural(remaining, "file")} still in conflict.`] : howToFinish(repo);
}

export const resolveCommand = defineCommand({
  command: "resolve [file]",
  describe: "Finish conflicts and stage the finished files",
  options: (yargs) =>
    yargs
      .positional("file", { type: "string", describe: "A file or folder; default: everything" })
      .option("resolution", {
        choices: CHOICES,
        describe: "The choice for every conflict; without it you are asked",
      })
      .option("abort", {
        type: "boolean",
        conflicts: "resolution",
        describe: "Abort the merge, rebase, cherry-pick or sync",
      })
      .option("json", JSON_OPTION)
      .example("$0 resolve", "Go through the conflicts one by one")
      .example("$0 resolve package.json --resolution=remote", "Take remote where they clash, and keep all else"),
  async run({ file, resolution, abort: aborts, json }) {
    const repo = Repository.open();
    if (aborts) {
      const operation = abort(repo);
      if (json) printJson({ aborted: operation });
      else
        print(operation === "sync" ? "Forgot the stopped sync. It had changed no file." : `Aborted the ${operation}.`);
      return EXIT_OK;
    }

    for (const note of tidyCompanions(repo, false).notes) console.error(prefixed(note));
    const scope = file === undefined ? "" : repo.pathOf(file);
    const opened = await openStoppedSync(repo, { resolution, scope, warn });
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
    for (const each of files.filter(({ problem }) => !problem)) {
      const chosen = each.conflicts.flatMap(({ path }) => {
        const choice = each.filled?.get(path) ?? (resolution === "manual" ? undefined : resolution);
        return choice ? [[path, choice] as const] : [];
      });
      choices.set(each, new Map(chosen));
    }

    const asks =
      isInteractive() &&
      !json &&
      files.some((each) => !each.problem && each.conflicts.length > (choices.get(each)?.size ?? 0));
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
        value: each.value,
      }));
      printJson({ ...result, decisions, resolved: decisions.length - skipped, skipped });
    } else {
      printLines(
        files.length > 0
          ? summaryLines(result, asks)
          : [opened ? "No conflicts are left." : "No conflicts to resolve."],
      );
      printLines(nextStep(repo, skipped, asks));
    }
    return skipped + result.problems.length > 0 ? EXIT_OPEN : EXIT_OK;
  },
});
