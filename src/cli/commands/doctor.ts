import { Repository } from "../../git/repository.js";
import { examine } from "../../install/doctor.js";
import { printable } from "../../report/escape.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { EXIT_OK, EXIT_OPEN, paint, printJson, printLines, table } from "../terminal.js";

export const doctorCommand = defineCommand({
  command: "doctor",
  describe: "Check the install, with a real trial merge",
  options: (yargs) =>
    yargs.option("json", JSON_OPTION).example("$0 doctor", "Exit 1 and say what to mend if anything is wrong"),
  run({ json }) {
    const checks = examine(Repository.open());
    const ok = checks.every((check) => check.ok);
    const rows = checks.flatMap(({ name, ok, detail, mend }) => [
      [ok ? paint("green", "ok") : paint("red", "fault"), name, printable(detail)],
      ...(mend ? [["", "", mend]] : []),
    ]);
    if (json) printJson({ ok, checks });
    else printLines(table(rows));
    return ok ? EXIT_OK : EXIT_OPEN;
  },
});
