import { readFileSync } from "node:fs";
import { join } from "node:path";
import yargs from "yargs";
import { packageHome } from "../install/home.js";
import { messageOf, SteadystateError } from "../merge/model/errors.js";
import { runnable } from "../report/command-name.js";
import { withCode } from "../report/describe.js";
import { printable } from "../report/escape.js";
import { errorCode } from "../store/files.js";
import { doctorCommand } from "./commands/doctor.js";
import { installCommand, uninstallCommand } from "./commands/install.js";
import { mergeFileCommand } from "./commands/merge-file.js";
import { previewCommand } from "./commands/preview.js";
import { replayCommand } from "./commands/replay.js";
import { resolveCommand } from "./commands/resolve.js";
import { reviewCommand } from "./commands/review.js";
import { statusCommand } from "./commands/status.js";
import { syncCommand } from "./commands/sync.js";
import { updateCommand } from "./commands/update.js";
import { watermarkCommand } from "./commands/watermark.js";
import { columns, EXIT_ERROR, printJson, printLines, progress, table } from "./terminal.js";

declare module "yargs" {
  /** Its published types lack this method. */
  interface Argv<T> {
    usageConfiguration(settings: { "hide-types": boolean }): Argv<T>;
  }
}

const ABOUT = "Git merge drivers that merge prose by its words and data files by key.";
const COMPLETION = "Print a completion script for bash or zsh";
const COMMANDS = [
  ...[installCommand, uninstallCommand, doctorCommand],
  ...[statusCommand, previewCommand, resolveCommand, reviewCommand],
  ...[syncCommand, updateCommand, replayCommand, mergeFileCommand, watermarkCommand],
];

/** One line a command, which fits a small terminal where the list that yargs prints does not. */
function overview(): string[] {
  const rows = COMMANDS.map(({ command, describe }) => [String(command).split(" ")[0], String(describe)]);
  return [
    "steadystate <command>",
    "",
    ABOUT,
    "",
    ...table([...rows, ["completion", COMPLETION]]),
    "",
    "`steadystate help <command>` gives its options; `--version` prints the version.",
  ];
}

function report(error: unknown, asJson: boolean): void {
  const known = error instanceof SteadystateError ? error : undefined;
  const hint = known?.hint && runnable(known.hint);
  const lines = [`steadystate: ${withCode(known?.code, messageOf(error))}`, hint ?? ""];
  progress.clear();
  // Only git's own words may span lines. A path with a line end in it must not pass for a second message.
  const shown = lines.filter(Boolean).flatMap((line) => (known?.code === "E_GIT" ? line.split("\n") : [line]));
  console.error(shown.map(printable).join("\n  "));
  if (asJson) printJson({ error: { code: known?.code ?? errorCode(error), message: messageOf(error), hint } });
  process.exitCode = EXIT_ERROR;
}

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on("error", (error) => {
  if (errorCode(error) !== "EPIPE") throw error;
});

async function run(args: string[]): Promise<void> {
  if (args.length === 1 && ["--help", "-h"].includes(args[0])) printLines(overview());
  else
    await yargs(args)
      .scriptName("steadystate")
      .usage(`$0 <command>\n\n${ABOUT}`)
      // Given outright: yargs would look in the nearest package.json, which may be the file that is in conflict.
      .version(JSON.parse(readFileSync(join(packageHome(), "package.json"), "utf8")).version)
      .parserConfiguration({
        "duplicate-arguments-array": false,
        "parse-positional-numbers": false,
        "dot-notation": false,
      })
      .locale("en")
      .usageConfiguration({ "hide-types": true })
      .command(COMMANDS)
      .completion("completion", COMPLETION)
      .demandCommand(1, "name a command")
      .recommendCommands()
      .strict()
      .alias("help", "h")
      .wrap(Math.min(100, columns()))
      .fail((message, error) => {
        if (error && error.name !== "YError") throw error;
        throw new SteadystateError("E_INPUT", message.replace(/\s*\n\s*/g, " "), "See `steadystate --help`.");
      })
      .parseAsync();
}

const given = process.argv.slice(2);
// `help sync` is `sync --help`, as in git.
const args = given[0] === "help" ? [...given.slice(1), "--help"] : given;
run(args).catch((error) => report(error, args.includes("--json")));
