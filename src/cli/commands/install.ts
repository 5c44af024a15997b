import { homedir } from "node:os";
import type { Argv } from "yargs";
import { attributesOf } from "../../git/attributes.js";
import { Repository } from "../../git/repository.js";
import { Git } from "../../git/run.js";
import { hasRules } from "../../hooks/missing-rules.js";
import { apply, describeAction, type Plan } from "../../install/actions.js";
import { type InstallOptions, planGlobalInstall, planInstall } from "../../install/plan.js";
import { sentences, whyNoRules } from "../../install/setup.js";
import { planGlobalUninstall, planUninstall } from "../../install/uninstall.js";
import { runnable } from "../../report/command-name.js";
import { printable } from "../../report/escape.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { EXIT_OK, indented, print, printJson, table, wrapped } from "../terminal.js";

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

/** Goes by the attributes that now hold, since a clone takes them from the repository and not from the options. */
function whatChanges(repo: Repository | undefined, options: InstallOptions): string[] {
  const attributes = repo && attributesOf(repo, ["a.md", "a.json"]);
  const overlap = attributes?.("a.md")["steadystate-overlap"];
  const isCareful = attributes ? overlap === "insertions" || overlap === "conflict" : options.careful;
  const hasMarkers = !attributes || attributes("a.json")["steadystate-conflicts"] === "markers";
  const rows = [
    ["Prose", "merges by word, and changelog entries stay under their heading."],
    [
      "",
      isCareful
        ? "Two rewrites of the same words conflict."
        : "Two rewrites of the same words are both kept, and reported.",
    ],
    ["Data", "JSON, YAML, TOML, XML, CSV, gettext and settings merge by key."],
    ...(isCareful ? [] : [["", "Of two raised versions in a manifest, the higher stands."]]),
    ["", hasMarkers ? "Conflicts get markers." : "A JSON conflict is listed in <file>.conflicts, without markers."],
    ["Code", "merges as before."],
  ];
  const more = [
    ...(isCareful ? [] : [["--careful", "stops at two rewrites and at two versions instead."]]),
    ...(hasMarkers ? [] : [["--markers", "gives JSON markers, for your editor's Accept buttons."]]),
  ];
  return [
    "",
    ...indented(table(rows)),
    "",
    ...(more.length > 0 ? ["Install again with:", ...indented(table(more)), ""] : []),
  ];
}

function carryOut(
  args: Shared & InstallOptions,
  verb: "installed" | "uninstalled",
  plans: { local: (repo: Repository) => Plan; global: (git: Git) => Plan },
): number {
  const repo = args.global ? undefined : Repository.open(args.repo);
  const git = repo ?? new Git(process.cwd());
  const { actions, ...plan } = repo ? plans.local(repo) : plans.global(git);
  const steps = actions.map((action) => describeAction(action, repo?.root ?? homedir()));
  const where = repo ? `in ${printable(repo.root)}` : "for every repository";
  if (!args["dry-run"]) apply(git, actions);
  const isIdle = repo && verb === "installed" && !args["dry-run"] && !hasRules(repo);
  const told = [...(isIdle ? [sentences(whyNoRules(repo))] : []), ...plan.notes];
  // A note's further lines are lines to paste, or a file's own text.
  const notes = told.map((note) => note.replace(/.*/, runnable));

  if (args.json) printJson({ applied: !args["dry-run"], actions: steps, notes });
  else {
    if (actions.length === 0)
      print(`Nothing to change: steadystate is ${verb === "installed" ? "already" : "not"} installed ${where}.`);
    else if (args["dry-run"]) print("This would:", ...indented(steps.map(printable)));
    else print(`steadystate is ${verb} ${where}.`, ...(verb === "installed" && !isIdle ? whatChanges(repo, args) : []));
    print(
      ...notes
        .flatMap((note) => note.split("\n").map(printable))
        .flatMap((line) => (line.startsWith(" ") ? [line] : wrapped(line))),
    );
  }
  return EXIT_OK;
}

export const installCommand = defineCommand({
  command: "install [repo]",
  aliases: ["install-hooks"],
  describe: "Set up the drivers, attributes, hooks and watermark",
  options: (yargs) =>
    sharedOptions(yargs)
      .option("careful", { type: "boolean", describe: "Stop at two rewrites of the same words, or two new versions" })
      .option("markers", { type: "boolean", describe: "Show JSON conflicts by markers, as git does" })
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
