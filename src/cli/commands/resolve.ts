import { Repository } from "../../git/repository.js";
import { staleLockfiles } from "../../git/stale-lockfiles.js";
import { SteadystateError } from "../../merge/model/errors.js";
import type { Choice } from "../../merge/model/result.js";
import { commandName } from "../../report/command-name.js";
import { clip, prefixed, printable } from "../../report/escape.js";
import { type FindOptions, findConflicts } from "../../resolve/find.js";
import { abort, type Decision, finish, type Resolution } from "../../resolve/finish.js";
import { type Answers, type ConflictedFile, withoutConflicts } from "../../resolve/model.js";
import { repairCommand } from "../../resolve/repair.js";
import { tidyCompanions } from "../../store/companion.js";
import { statOf } from "../../store/files.js";
import { openStoppedSync } from "../../sync/stopped.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { howToFinish } from "../next-step.js";
import { choiceName, summaryLines } from "../resolve-summary.js";
import {
  EXIT_OK,
  EXIT_OPEN,
  isInteractive,
  print,
  printJson,
  printLines,
  progress,
  warn,
  wrapped,
} from "../terminal.js";

const CHOICES = ["local", "remote", "base", "both", "manual"] as const;
const INCOMING = ["MERGE_HEAD", "REBASE_HEAD", "CHERRY_PICK_HEAD"];

/** Naming a companion names its file. */
function filesNamed(repo: Repository, scope: string, options: FindOptions): ConflictedFile[] {
  const found = findConflicts(repo, scope, options);
  const beside = scope.replace(/\.conflicts$/, "");
  return found.length === 0 && beside !== scope ? findConflicts(repo, beside, options) : found;
}

/** What the command line and the companion have answered. */
function givenAnswers(file: ConflictedFile, resolution: Choice | undefined): Answers {
  const chosen = file.conflicts.flatMap(({ path }) => {
    const choice = file.filled?.get(path) ?? resolution;
    return choice ? [[path, choice] as const] : [];
  });
  return { file, chosen: new Map(chosen) };
}

function nextStep(repo: Repository, { decisions, repairs }: Resolution, asked: boolean): string[] {
  const resolve = `${commandName()} resolve`;
  const skipped = decisions.filter(({ choice }) => choice === "skipped");
  const canRepair = ({ file }: Decision): boolean => !!repairCommand(repo, file);
  if (repairs.some(({ repaired }) => !repaired)) return [`Mend that, and run \`${resolve} --repair\` again.`];
  if (skipped.length > 0 && asked) return [`Run \`${resolve}\` again to go on.`];
  if (skipped.length > 0 && skipped.every(canRepair)) return [`Run \`${resolve} --repair\`.`];
  if (skipped.length > 0)
    return [`Choose with --resolution=local or --resolution=remote, or run \`${resolve}\` in a terminal.`];
  const remaining = findConflicts(repo, "").map(({ path }) => printable(path));
  if (remaining.length > 0) return [`Still in conflict: ${clip(remaining.join(", "), 200)}`];
  const stale = INCOMING.flatMap((side) => staleLockfiles(repo, { sides: ["HEAD", side] }));
  return [...new Set(stale), ...howToFinish(repo)];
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
      .option("repair", { type: "boolean", describe: "Have each lockfile's package manager write it again" })
      .option("abort", {
        type: "boolean",
        conflicts: ["resolution", "repair"],
        describe: "Abort the merge, rebase, cherry-pick or sync",
      })
      .option("json", JSON_OPTION)
      .example("$0 resolve", "Go through the conflicts one by one")
      .example("$0 resolve package.json --resolution=remote", "Take remote where they clash, and keep all else"),
  async run({ file, resolution, repair, abort: aborts, json }) {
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
    const mayAsk = isInteractive() && !json;
    const files = filesNamed(repo, scope, { isChoosing: mayAsk || (!!resolution && resolution !== "both") });
    if (files.length === 0 && file !== undefined && !statOf(file)) {
      throw new SteadystateError(
        "E_INPUT",
        `there is no file '${file}'`,
        "`steadystate status` lists the files in conflict.",
      );
    }
    const canRepair = (path: string): boolean => repair === true && repairCommand(repo, path) !== undefined;
    // A lockfile that merged may still contradict its manifest.
    if (files.length === 0 && canRepair(scope)) files.push(withoutConflicts(scope));
    const given = files.map((each) => ({
      ...givenAnswers(each, resolution === "manual" ? undefined : resolution),
      repairs: !each.problem && canRepair(each.path),
    }));

    const asks =
      mayAsk &&
      given.some(({ file, chosen, repairs }) => !file.problem && !repairs && file.conflicts.length > chosen.size);
    const answers = asks
      ? await (await import("../interview.js")).interview(repo, given, resolution === "manual")
      : given;
    if (!answers) return EXIT_OPEN;
    const result = finish(repo, answers, (path) => progress.show(`Running ${repairCommand(repo, path)}`));
    if (result.repairs.length > 0) progress.clear();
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
      printLines(nextStep(repo, result, asks).flatMap((line) => wrapped(line)));
    }
    const isOpen = skipped + result.problems.length > 0 || result.repairs.some(({ repaired }) => !repaired);
    return isOpen ? EXIT_OPEN : EXIT_OK;
  },
});
