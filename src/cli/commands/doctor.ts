import { Repository } from "../../git/repository.js";
import { type Check, examine } from "../../install/doctor.js";
import { runnable } from "../../report/command-name.js";
import { printable } from "../../report/escape.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { columns, EXIT_OK, EXIT_OPEN, paint, printJson, printLines, table, wrapped } from "../terminal.js";

/** Each mend comes once, below the table, since one command often mends several faults. */
function checkLines(checks: readonly Check[]): string[] {
  const mends = [...new Set(checks.flatMap(({ mend }) => mend ?? []))];
  const room = columns() - (mends.length > 0 ? "fault" : "ok").length - "  trial merge  ".length;
  const rows = checks.flatMap(({ name, ok, detail }) => {
    const [first, ...rest] = wrapped(printable(detail), room);
    return [[ok ? paint("green", "ok") : paint("red", "fault"), name, first], ...rest.map((line) => ["", "", line])];
  });
  return [...table(rows), ...(mends.length > 0 ? ["", ...mends.flatMap((mend) => wrapped(mend))] : [])];
}

export const doctorCommand = defineCommand({
  command: "doctor",
  describe: "Check the install, with a real trial merge",
  options: (yargs) =>
    yargs.option("json", JSON_OPTION).example("$0 doctor", "Exit 1 and say what to mend if anything is wrong"),
  run({ json }) {
    const checks = examine(Repository.open()).map((check) => ({ ...check, mend: check.mend && runnable(check.mend) }));
    const ok = checks.every((check) => check.ok);
    if (json) printJson({ ok, checks });
    else printLines(checkLines(checks));
    return ok ? EXIT_OK : EXIT_OPEN;
  },
});
