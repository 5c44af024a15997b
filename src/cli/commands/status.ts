import { Repository } from "../../git/repository.js";
import { type FileChange, type Status, status } from "../../inspect/status.js";
import { describeConflict } from "../../report/describe.js";
import { prefixed, printable, shortId } from "../../report/escape.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { howToFinish } from "../next-step.js";
import { EXIT_OK, EXIT_OPEN, indented, paint, printJson, printLines, table, wrapped } from "../terminal.js";

function changeLines(title: string, changes: readonly FileChange[]): string[] {
  if (changes.length === 0) return [`${title}: none`];
  return [`${title}:`, ...indented(table(changes.map(({ file, type }) => [type, printable(file)])))];
}

function statusLines(repo: Repository, found: Status): string[] {
  const { branch, upstream, watermark, base, local, remote, operation, conflicts, notes } = found;
  const mark = typeof watermark === "string" ? undefined : watermark.last_synced_commit;
  const markText =
    typeof watermark === "string"
      ? `${watermark}; run \`steadystate watermark --reset\``
      : `${mark ? shortId(mark) : "no commit yet"} on ${printable(watermark.session_branch)}`;
  const open = conflicts.flatMap(({ file, conflicts, problem }) => [
    ...conflicts.map((conflict) => describeConflict(file, conflict)),
    ...(problem || conflicts.length === 0 ? [printable(`${file}: ${problem ?? "merged, but not staged yet"}`)] : []),
  ]);
  const toResolve =
    operation === "sync"
      ? "The last sync stopped here. Run `steadystate resolve`, then `steadystate sync`."
      : "Run `steadystate resolve`.";
  const next = operation === "sync" ? ["A sync was cut short. `steadystate sync` finishes it."] : howToFinish(repo);
  return [
    ...table([
      ["Branch", printable(branch ?? "(detached)") + (upstream ? `, following ${printable(upstream)}` : "")],
      ["Watermark", markText],
      ...(base && base !== mark ? [["Base", shortId(base)]] : []),
    ]),
    "",
    ...changeLines("Local changes", local),
    ...(upstream ? changeLines("Remote changes, as last fetched", remote) : []),
    ...(open.length > 0
      ? [paint("red", "Open conflicts:"), ...indented(open).flatMap((line) => wrapped(line)), "", toResolve]
      : ["Open conflicts: none", ...next.flatMap((line) => ["", line])]),
    ...(notes.length > 0 ? ["", ...notes.map(prefixed).flatMap((line) => wrapped(line))] : []),
  ];
}

export const statusCommand = defineCommand({
  command: "status",
  describe: "Show the watermark, each side's changes and open conflicts",
  options: (yargs) =>
    yargs.option("json", JSON_OPTION).example("git fetch && $0 status", "See what each side has changed"),
  run({ json }) {
    const repo = Repository.open();
    const found = status(repo);
    if (json) printJson(found);
    else printLines(statusLines(repo, found));
    return found.conflicts.length > 0 ? EXIT_OPEN : EXIT_OK;
  },
});
