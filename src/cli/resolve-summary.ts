import { formatJson } from "../merge/data/data.js";
import { WHOLE_FILE } from "../merge/model/result.js";
import { describeConflict, describeSettled, isInText, keyOf, typeInWords } from "../report/describe.js";
import { plural, printable } from "../report/escape.js";
import type { Decision, Resolution } from "../resolve/finish.js";
import { columns, fitted, indented, paint, table, wrapped } from "./terminal.js";

const TITLES = ["Path", "Type", "Choice", "Value"];

export function choiceName({ choice }: Decision): string {
  return typeof choice === "string" ? choice : "manual";
}

function shownValue({ choice, conflict, value }: Decision): string {
  if (choice === "skipped" || (value === "" && isInText(conflict))) return "";
  if (value === undefined) return choice === "by hand" || choice === "repaired" ? "" : "(deleted)";
  return printable(
    conflict.path === WHOLE_FILE ? String(value) : formatJson(isInText(conflict) ? String(value).trim() : value),
  );
}

/** One table for all files. A file's name has a line of its own, so that it is never cut. */
function decisionLines(decisions: readonly Decision[]): string[] {
  if (decisions.length === 0) return [];
  const place = ({ conflict }: Decision): string =>
    isInText(conflict)
      ? `line ${conflict.line}`
      : fitted(keyOf(conflict) || WHOLE_FILE, Math.floor(columns() / 3), "start");
  const type = ({ conflict }: Decision): string => typeInWords(conflict).replace(/.*, /, "");
  const rows = decisions.map((each) => [place(each), type(each), choiceName(each), shownValue(each)]);
  const [titles, ...lines] = indented(table([TITLES, ...rows])).map((line) => fitted(line, columns()));
  return [
    paint("bold", titles),
    ...decisions.flatMap(({ file }, at) => [...(file === decisions[at - 1]?.file ? [] : [printable(file)]), lines[at]]),
  ];
}

function repairLines(repair: Resolution["repairs"][number]): string[] {
  const file = printable(repair.file);
  if (repair.repaired) return wrapped(`${file}: repaired by \`${repair.command}\``);
  const [cause, ...output] = repair.message.split("\n").map(printable);
  return [
    ...wrapped(`${file}: not repaired, and left as it was: ${cause}`).map((line) => paint("red", line)),
    ...indented(output),
  ];
}

/** What `resolve` did. `asked` says that the user has seen the conflicts that stay open. */
export function summaryLines({ decisions, staged, dropped, problems, repairs }: Resolution, asked: boolean): string[] {
  const skipped = decisions.filter(({ choice }) => choice === "skipped");
  const settled = decisions.filter(({ choice }) => choice !== "skipped");
  // Other hints are about avoiding a conflict, and come too late now.
  const hints = settled.flatMap(({ file, choice, conflict: { reason, hint } }) =>
    hint && reason === "lockfile" && choice !== "repaired" ? [printable(`${file}: ${hint}`)] : [],
  );
  const open = asked ? [] : skipped.map(({ file, conflict }) => describeConflict(file, conflict));
  const sections = [
    decisionLines(asked ? decisions : settled),
    dropped.flatMap((each) => wrapped(describeSettled(each.file, each)).map((line) => paint("yellow", line))),
    open.length > 0 ? ["Still open:", ...indented(open).flatMap((line) => wrapped(line))] : [],
    problems.flatMap(({ file, problem }) =>
      wrapped(printable(`${file}: ${problem}`)).map((line) => paint("red", line)),
    ),
    repairs.flatMap(repairLines),
    [...new Set(hints)].flatMap((line) => wrapped(line)),
    [`${settled.length} resolved, ${skipped.length} skipped. ${plural(staged.length, "file")} staged.`],
  ];
  return sections.filter((lines) => lines.length > 0).flatMap((lines, at) => (at > 0 ? ["", ...lines] : lines));
}
