import { Repository } from "../../git/repository.js";
import { type FileChange, type Status, status } from "../../inspect/status.js";
import { describeConflict } from "../../report/describe.js";
import { printable } from "../../report/escape.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { EXIT_OK, EXIT_OPEN, indented, paint, printJson, printLines, table } from "../terminal.js";

function changeLines(title: string, changes: readonly FileChange[]): string[] {
  if (changes.length === 0) return [`${title}: none`];
  return [`${title}:`, ...indented(table(changes.map(({ file, type }) => [type, printable(file)])))];
}

function statusLines({ branch, upstream, watermark, base, local, remote, operation, conflicts }: Status): string[] {
  const mark = typeof watermark === "string" ? undefined : watermark.last_synced_commit;
  const markText =
    typeof watermark === "string"
      ? `${watermark}; run \`steadystate watermark --reset\``
      : `${mark?.slice(0, 12) ?? "no commit yet"} on ${printable(watermark.session_branch)}`;
  const open = conflicts.flatMap(({ file, conflicts, problem }) =>
    conflicts.length > 0
      ? conflicts.map((conflict) => describeConflict(file, conflict))
      : [`${printable(file)}: ${printable(problem ?? "merged, but not staged yet")}`],
  );
  const next =
    operation === "sync"
      ? "A sync was cut short. `steadystate sync` finishes it."
      : operation && `Finish with \`git ${operation} --continue\`.`;
  return [
    ...table([
      ["Branch", printable(branch ?? "(detached)") + (upstream ? `, following ${printable(upstream)}` : "")],
      ["Watermark", markText],
      ...(base && base !== mark ? [["Base", base.slice(0, 12)]] : []),
    ]),
    "",
    ...changeLines("Local changes", local),
    ...(upstream ? changeLines("Remote changes, as last fetched", remote) : []),
    ...(open.length > 0
      ? [paint("red", "Open conflicts:"), ...indented(open), "", "Run `steadystate resolve`."]
      : ["Open conflicts: none", ...(next ? ["", next] : [])]),
  ];
}

export const statusCommand = defineCommand({
  command: "status",
  describe: "Show the watermark, each side's changes and open conflicts",
  options: (yargs) =>
    yargs.option("json", JSON_OPTION).example("git fetch && $0 status", "See what each side has changed"),
  run({ json }) {
    const found = status(Repository.open());
    if (json) printJson(found);
    else printLines(statusLines(found));
    return found.conflicts.length > 0 ? EXIT_OPEN : EXIT_OK;
  },
});
