import { Repository } from "../../git/repository.js";
import { type FileChange, type Status, status } from "../../inspect/status.js";
import { REINSTALL, type Setup, sentences, setupOf, whyNoRules } from "../../install/setup.js";
import { runnable } from "../../report/command-name.js";
import { describeConflict } from "../../report/describe.js";
import { plural, prefixed, printable, shortId } from "../../report/escape.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { howToFinish } from "../next-step.js";
import { EXIT_OK, EXIT_OPEN, indented, paint, printJson, printLines, table, wrapped } from "../terminal.js";

function changeLines(title: string, changes: readonly FileChange[]): string[] {
  if (changes.length === 0) return [`${title}: none`];
  return [`${title}:`, ...indented(table(changes.map(({ file, type }) => [type.toLowerCase(), printable(file)])))];
}

/** What to run next, the most pressing first. */
function advice(repo: Repository, { operation, conflicts, watermark }: Status, setup: Setup): string[] {
  const next = (): string[] => {
    if (operation !== "sync") return conflicts.length > 0 ? ["Run `steadystate resolve`."] : howToFinish(repo);
    return conflicts.length > 0
      ? ["The last sync stopped here. Run `steadystate resolve`, then `steadystate sync`."]
      : ["A sync was cut short. `steadystate sync` finishes it."];
  };
  return [
    ...next(),
    ...(setup === "no drivers" ? [`Not installed in this clone, so git merges by lines. ${REINSTALL}`] : []),
    ...(setup === "no rules" ? [sentences(whyNoRules(repo))] : []),
    ...(watermark === "damaged" ? ["The watermark is damaged. Run `steadystate watermark --reset`."] : []),
  ].map(runnable);
}

function statusLines(repo: Repository, found: Status, setup: Setup): string[] {
  const { branch, upstream, watermark, local, uncommitted, remote, conflicts, notes } = found;
  const mark = typeof watermark === "string" ? undefined : watermark.last_synced_commit;
  const open = conflicts.flatMap(({ file, conflicts, problem }) => [
    ...conflicts.map((conflict) => describeConflict(file, conflict)),
    ...(problem || conflicts.length === 0 ? [printable(`${file}: ${problem ?? "merged, but not staged yet"}`)] : []),
  ]);
  const where = branch ? `On branch ${printable(branch)}` : "On no branch";
  const sinceMark = upstream || local.length === 0 ? "" : `; ${plural(local.length, "file")} changed since`;
  const next = [...notes.map(prefixed), ...advice(repo, found, setup)];
  return [
    upstream ? `${where}, following ${printable(upstream)}.` : `${where}, with no upstream.`,
    "",
    ...(upstream
      ? [...changeLines("Local changes", local), ...changeLines("Remote changes, as last fetched", remote)]
      : changeLines("Changes not committed", uncommitted)),
    ...(mark ? [`Last merge, sync or install: at ${shortId(mark)}${sinceMark}`] : []),
    ...(open.length > 0 ? [paint("red", "Open conflicts:"), ...indented(open)] : ["Open conflicts: none"]),
    ...(next.length > 0 ? ["", ...next] : []),
  ].flatMap((line) => wrapped(line));
}

export const statusCommand = defineCommand({
  command: "status",
  describe: "Show each side's changes, open conflicts and what to do next",
  options: (yargs) =>
    yargs.option("json", JSON_OPTION).example("git fetch && $0 status", "See what each side has changed"),
  run({ json }) {
    const repo = Repository.open();
    const found = status(repo);
    const setup = setupOf(repo);
    if (json) printJson({ ...found, setup });
    else printLines(statusLines(repo, found, setup));
    return found.conflicts.length > 0 ? EXIT_OPEN : EXIT_OK;
  },
});
