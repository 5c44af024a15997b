import * as prompts from "@clack/prompts";
import type { Repository } from "../git/repository.js";
import { formatJson } from "../merge/data.js";
import { hasCode } from "../merge/errors.js";
import { type Choice, type Conflict, type ConflictType, WHOLE_FILE } from "../merge/result.js";
import { isInText, location, reasonOf } from "../report/describe.js";
import { plural, printable } from "../report/escape.js";
import type { ConflictedFile } from "../resolve/model.js";
import { editInGitEditor } from "./editor.js";
import { sideBySide } from "./side-by-side.js";
import { columns, paint } from "./terminal.js";

type Answer = Choice | "skip";

interface Question {
  file: ConflictedFile;
  conflict: Conflict;
  /** The choices made so far in this file. */
  chosen: Map<string, Choice>;
}

/** The user left, by Ctrl-C or by choosing to. */
class Left extends Error {}

const TYPES: Record<ConflictType, string> = {
  modify_modify: "both changed it",
  add_add: "both added it",
  modify_delete: "local changed it, remote deleted it",
  delete_modify: "local deleted it, remote changed it",
  type_mismatch: "the sides gave it different types",
};

const KEYS: Record<string, Answer> = { l: "local", r: "remote", b: "base", k: "both", s: "skip" };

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
  const questions = [...choices].flatMap(([file, chosen]) =>
    file.conflicts.filter(({ path }) => !chosen.has(path)).map((conflict) => ({ file, conflict, chosen })),
  );
  const files = new Set(questions.map(({ file }) => file)).size;
  prompts.intro(`${plural(questions.length, "conflict")} in ${plural(files, "file")}`);
  try {
    const forAll = questions.length > 1 && !typesAll ? await askForAll() : undefined;
    const remembered = new Map<ConflictType, Answer | "ask">();
    for (const [index, question] of questions.entries()) {
      const { conflict, chosen } = question;
      let answer = forAll ?? remembered.get(conflict.type) ?? "ask";
      if (answer === "ask") {
        show(question, index, questions.length);
        answer =
          (typesAll && question.file.syntax ? await askValue(repo, question) : undefined) ??
          (await askChoice(repo, question));
        const alike = questions.slice(index + 1).filter((later) => later.conflict.type === conflict.type).length;
        if (alike > 0 && typeof answer === "string" && !remembered.has(conflict.type)) {
          const message = `Do the same (${answer}) for the ${plural(alike, `other ${conflict.type} conflict`)}?`;
          remembered.set(
            conflict.type,
            answered(await prompts.confirm({ message, initialValue: false })) ? answer : "ask",
          );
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

async function askForAll(): Promise<Answer | undefined> {
  const options = [
    { value: "each", label: "One by one" },
    { value: "local", label: "All local", hint: "your values" },
    { value: "remote", label: "All remote", hint: "the incoming values" },
    { value: "skip", label: "Skip all" },
  ] as const;
  const answer = answered(await prompts.select({ message: "How do you want to settle them?", options: [...options] }));
  return answer === "each" ? undefined : answer;
}

function show({ file, conflict }: Question, index: number, total: number): void {
  const key = isInText(conflict) || conflict.path === WHOLE_FILE ? "" : `  ${printable(conflict.path)}`;
  // Whichever side is taken, the other's edit goes; only a comment is less than that.
  const severity = conflict.reason === "comment" ? paint("yellow", "low") : paint("red", "high");
  prompts.log.step(
    `${paint("bold", `Conflict ${index + 1} of ${total}`)}  ${location(file.path, isInText(conflict) ? conflict.line : undefined)}${key}`,
  );
  const about = [
    `${conflict.type}: ${TYPES[conflict.type]}. Severity: ${severity}`,
    reasonOf(conflict)?.replace(/^./, (first) => first.toUpperCase()) ?? [],
  ].flat();
  prompts.log.message([...about, "", ...sideBySide(conflict, columns() - 4)], { spacing: 0 });
}

function canKeepBoth({ file, conflict }: Question): boolean {
  const { local, remote } = conflict;
  if (!("local" in conflict && "remote" in conflict) || isInText(conflict)) return true;
  const isCollection = (value: unknown): boolean => /^[[{]/.test(formatJson(value));
  return file.syntax !== undefined && conflict.type !== "type_mismatch" && isCollection(local) && isCollection(remote);
}

async function askChoice(repo: Repository, question: Question): Promise<Answer> {
  const options = [
    { value: "l", label: "Local, yours" },
    { value: "r", label: "Remote, incoming" },
    { value: "b", label: "Base, before either change" },
    ...(canKeepBoth(question) ? [{ value: "k", label: "Keep both" }] : []),
    ...(question.file.syntax ? [{ value: "m", label: "Manual, type or edit it" }] : []),
    { value: "s", label: "Skip for now" },
    { value: "a", label: "Abort, changing nothing" },
  ];
  for (;;) {
    const key = answered(await prompts.selectKey({ message: "Press a key", options }));
    if (key === "a") throw new Left();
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
  const what = syntax === "text" ? "The text" : `The ${syntax?.toUpperCase()} value`;
  const validate = (text: string | undefined): string | undefined => (text ? objection(question, text) : undefined);
  const typed = answered(await prompts.text({ message: `${what}, or nothing to open your editor`, validate }));
  if (typed) return { text: typed };

  const { local = "", remote = "" } = question.conflict;
  const start =
    syntax === "text" ? `${remote}${local}` : `${formatJson("local" in question.conflict ? local : remote, "  ")}\n`;
  const text = editInGitEditor(repo, start, syntax === "text" ? "txt" : (syntax ?? ""));
  const problem = text === undefined ? "The editor did not finish." : objection(question, text);
  if (problem) prompts.log.error(problem);
  return problem || text === undefined ? undefined : { text };
}
