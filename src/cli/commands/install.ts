import { homedir } from "node:os";
import type { Argv } from "yargs";
import { Repository } from "../../git/repository.js";
import { Git } from "../../git/run.js";
import { apply, describeAction, type Plan } from "../../install/actions.js";
import { planGlobalInstall, planGlobalUninstall, planInstall, planUninstall } from "../../install/plan.js";
import { printable } from "../../report/escape.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { EXIT_OK, indented, print, printJson } from "../terminal.js";

interface Shared {
  repo?: string;
  global?: boolean;
  "dry-run"?: boolean;
  json?: boolean;
}

function sharedOptions(yargs: Argv): Argv<Shared> {
  return yargs
    .positional("repo", { type: "string", describe: "The repository; default: the current one" })
    .option("global", { type: "boolean", describe: "For every repository of this user; no hooks" })
    .option("dry-run", { type: "boolean", describe: "Print the plan and change nothing" })
    .option("json", JSON_OPTION);
}

function carryOut(
  args: Shared,
  verb: "installed" | "uninstalled",
  plans: { local: (repo: Repository) => Plan; global: (git: Git) => Plan },
): number {
  const repo = args.global ? undefined : Repository.open(args.repo);
  const git = repo ?? new Git(process.cwd());
  const { actions, notes } = repo ? plans.local(repo) : plans.global(git);
  const steps = actions.map((action) => describeAction(action, repo?.root ?? homedir()));
  const where = repo ? `in ${printable(repo.root)}` : "for every repository";
  if (!args["dry-run"]) apply(git, actions);

  if (args.json) printJson({ applied: !args["dry-run"], actions: steps, notes });
  else {
    if (actions.length === 0)
      print(`Nothing to change: steadystate is ${verb === "installed" ? "already" : "not"} installed ${where}.`);
    else if (args["dry-run"]) print("This would:", ...indented(steps.map(printable)));
    else print(`steadystate is ${verb} ${where}.`);
    print(...notes.flatMap((note) => note.split("\n").map(printable)));
  }
  return EXIT_OK;
}

export const installCommand = defineCommand({
  command: "install [repo]",
  aliases: ["install-hooks"],
  describe: "Set up the drivers, attributes, hooks and watermark",
  options: (yargs) =>
    sharedOptions(yargs)
      .option("careful", { type: "boolean", describe: "Stop where both sides rewrote the same words" })
      .option("personal", { type: "boolean", conflicts: "global", describe: "Change no tracked file" })
      .example("$0 install --careful", "Install in the current repository"),
  run: (args) =>
    carryOut(args, "installed", {
      local: (repo) => planInstall(repo, args),
      global: (git) => planGlobalInstall(git, args),
    }),
});

export const uninstallCommand = defineCommand({
  command: "uninstall [repo]",
  describe: "Restore every file and setting that install changed",
  options: (yargs) =>
    sharedOptions(yargs)
      .option("personal", { type: "boolean", hidden: true })
      .example("$0 uninstall --dry-run", "See what would be removed"),
  run: (args) => carryOut(args, "uninstalled", { local: planUninstall, global: planGlobalUninstall }),
});
