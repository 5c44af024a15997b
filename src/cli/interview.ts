import * as prompts from "@clack/prompts";
import type { Repository } from "../git/repository.js";
import { formatJson } from "../merge/data.js";
import { hasCode } from "../merge/errors.js";
import { memoised } from "../merge/memo.js";
import { type Choice, type Conflict, type ConflictType, WHOLE_FILE } from "../merge/result.js";
import { mapVersions, type Side, VERSIONS, type Versions } from "../merge/sides.js";
import { isInText, location, reasonOf } from "../report/describe.js";
import { plural, printable } from "../report/escape.js";
import type { ConflictedFile } from "../resolve/model.js";
import { lastChange, type Source, sourcesOf } from "../resolve/sources.js";
import { editInGitEditor } from "./editor.js";
import { sideBySide } from "./side-by-side.js";
import { columns, fitted, paint, wrapped } from "./terminal.js";

type Answer = Choice | "skip";

interface Question {
  file: ConflictedFile;
  conflict: Conflict;
  /** The choices made so far in this file. */
  chosen: Map<string, Choice>;
  sources: Versions<Source>;
}

/** What the title and the keys take of the screen. */
const QUESTION_ROWS = 12;

/** The user left, by Ctrl-C or by choosing to. */
class Left extends Error {}

const TYPES: Record<ConflictType, string> = {
  modify_modify: "both changed it",
  add_add: "both added it",
  modify_delete: "local changed it, remote deleted it",
  delete_modify: "local deleted it, remote changed it",
  type_mismatch: "the sides gave it different types",
};

/** A letter means the same in every question. A aborts, M is manual, and O, Y and N answer one question each. */
const KEYS: Record<string, Answer> = { l: "local", r: "remote", b: "base", k: "both", s: "skip" };

/** Gives the letter that was pressed, or "" for Enter. */
async function askKey(message: string, labels: Record<string, string | false>): Promise<string> {
  const options = Object.entries({ ...labels, a: "Abort, changing nothing" }).flatMap(([value, label]) =>
    label ? [{ value, label }] : [],
  );
  const key = answered(await prompts.selectKey({ message, options })) ?? "";
  if (key === "a") throw new Left();
  return key;
}

function named(label: string, { name }: Source): string {
  return name ? `${label} (${fitted(printable(name), columns() - 40, "start")})` : label;
}

function answered<T>(answer: T): Exclude<T, symbol> {
  if (typeof answer === "symbol") throw new Left();
  return answer as Exclude<T, symbol>;
}

/** Asks about each conflict that has no choice yet, and fills `choices` in. Gives false if the user left. */
export async function interview(
  repo: Repository,
  choices: Map<ConflictedFile, Map<string, Choice>>,
  typesAll: boolean,
): Promise<boolean> {
  const sourcesFor = memoised((ours: Side) => sourcesOf(repo, ours));
  const questions = [...choices].flatMap(([file, chosen]) =>
    file.conflicts
      .filter(({ path }) => !chosen.has(path))
      .map((conflict) => ({ file, conflict, chosen, sources: sourcesFor(file.ours) })),
  );
  const files = new Set(questions.map(({ file }) => file)).size;
  prompts.intro(`${plural(questions.length, "conflict")} in ${plural(files, "file")}`);
  try {
    const forAll = questions.length > 1 && !typesAll ? await askForAll(questions[0]) : undefined;
    const remembered = new Map<ConflictType, Answer | "ask">();
    for (const [index, question] of questions.entries()) {
      const { conflict, chosen } = question;
      let answer = forAll ?? remembered.get(conflict.type) ?? "ask";
      if (answer === "ask") {
        show(repo, question, index, questions.length);
        answer =
          (typesAll && takesValue(question) ? await askValue(repo, question) : undefined) ??
          (await askChoice(repo, question));
        const alike = questions.slice(index + 1).filter((later) => later.conflict.type === conflict.type).length;
        if (alike > 0 && typeof answer === "string" && !remembered.has(conflict.type)) {
          const message = `Do the same (${answer}) for the ${plural(alike, `other ${conflict.type} conflict`)}?`;
          const key = await askKey(message, { n: "No, ask me each time", y: "Yes" });
          remembered.set(conflict.type, key === "y" ? answer : "ask");
        }
      }
      if (answer !== "skip") chosen.set(conflict.path, answer);
    }
  } catch (error) {
    if (!(error instanceof Left)) throw error;
    prompts.cancel("Stopped. No file was changed.");
    return false;
  }
  prompts.outro("Done");
  return true;
}

async function askForAll({ sources }: Question): Promise<Answer | undefined> {
  const key = await askKey("How do you want to settle them?", {
    o: "One by one",
    l: named("All local, yours", sources.local),
    r: named("All remote, incoming", sources.remote),
    s: "Skip all",
  });
  return KEYS[key];
}

/** A file that is taken as a whole has no values to compare, so its versions are told apart by their history. */
function withHistory(repo: Repository, { file, conflict, sources }: Question): Conflict {
  const shown = { ...conflict };
  for (const version of VERSIONS.filter((each) => each in conflict)) {
    const change = lastChange(repo, file, version, sources[version]);
    shown[version] = [...(change ? [change.author, change.date] : []), conflict[version]].join("\n");
  }
  return shown;
}

function show(repo: Repository, question: Question, index: number, total: number): void {
  const { file, conflict, sources } = question;
  const isWhole = conflict.path === WHOLE_FILE;
  const key = isInText(conflict) || isWhole ? "" : `  ${printable(conflict.path)}`;
  // Whichever side is taken, the other's edit goes; only a comment is less than that.
  const severity = conflict.reason === "comment" ? paint("yellow", "low") : paint("red", "high");
  const count = `Conflict ${index + 1} of ${total}`;
  const place = location(file.path, isInText(conflict) ? conflict.line : undefined) + key;
  const fits = count.length + place.length + 5 <= columns();
  prompts.log.step(`${paint("bold", count)}${fits ? `  ${place}` : ""}`);
  const notes = [reasonOf(conflict), conflict.hint].flatMap((note) =>
    note
      ? wrapped(
          printable(note).replace(/^./, (first) => first.toUpperCase()),
          columns() - 4,
        )
      : [],
  );
  const about = [
    ...(fits ? [] : wrapped(place, columns() - 4)),
    `${conflict.type}: ${TYPES[conflict.type]}. Severity: ${severity}`,
    ...notes,
    "",
  ];
  const room = { width: columns() - 4, rows: (process.stdout.rows || 24) - QUESTION_ROWS - about.length };
  const names = mapVersions(sources, ({ name }) => name);
  prompts.log.message([...about, ...sideBySide(isWhole ? withHistory(repo, question) : conflict, names, room)], {
    spacing: 0,
  });
}

function takesValue({ file, conflict }: Question): boolean {
  return file.syntax !== undefined && conflict.reason !== "move";
}

/** Found by trying it. Keeping two objects may leave clashes inside them, which are asked about on the next run. */
function canKeepBoth({ file, conflict }: Question): boolean {
  try {
    return !file.settle(new Map([[conflict.path, "both"]])).open.some(({ path }) => path === conflict.path);
  } catch (error) {
    if (!hasCode(error, "E_INPUT")) throw error;
    return false;
  }
}

async function askChoice(repo: Repository, question: Question): Promise<Answer> {
  for (;;) {
    const key = await askKey("Press a key", {
      l: named("Local, yours", question.sources.local),
      r: named("Remote, incoming", question.sources.remote),
      b: "Base, before either change",
      k: canKeepBoth(question) && "Keep both",
      m: takesValue(question) && "Manual, type or edit it",
      s: "Skip for now",
    });
    const answer = key === "m" ? await askValue(repo, question) : KEYS[key];
    if (answer) return answer;
  }
}

/** Why a typed value cannot be taken, found by settling the file with it. */
function objection({ file, conflict }: Question, text: string): string | undefined {
  if (/^(?:<{7}|>{7}) /m.test(text)) return "It still has conflict markers.";
  try {
    const { open } = file.settle(new Map([[conflict.path, { text }]]));
    return open.some(({ path }) => path === conflict.path)
      ? "This conflict takes no typed value. Edit the file by hand."
      : undefined;
  } catch (error) {
    if (!hasCode(error, "E_INPUT", "E_LIMIT", "E415")) throw error;
    return printable([`${error.message}.`, error.hint].filter(Boolean).join(" "));
  }
}

/** Gives undefined if the editor was left without a valid value. */
async function askValue(repo: Repository, question: Question): Promise<Choice | undefined> {
  const { syntax } = question.file;
  const isText = syntax === "text" && isInText(question.conflict);
  const what = isText ? "The text" : syntax === "text" ? "The value" : `The ${syntax?.toUpperCase()} value`;
  const validate = (text: string | undefined): string | undefined => (text ? objection(question, text) : undefined);
  const typed = answered(await prompts.text({ message: `${what}, or nothing to open your editor`, validate }));
  if (typed) return { text: typed };

  const { local = "", remote = "" } = question.conflict;
  const start = isText ? `${remote}${local}` : `${formatJson("local" in question.conflict ? local : remote, "  ")}\n`;
  const text = editInGitEditor(repo, start, syntax === "text" ? "txt" : (syntax ?? ""));
  const problem = text === undefined ? "The editor did not finish." : objection(question, text);
  if (problem) prompts.log.error(problem);
  return problem || text === undefined ? undefined : { text };
}
