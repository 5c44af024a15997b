import type { Repository } from "../git/repository.js";
import { memoised } from "../merge/basics/memo.js";
import { splitLines } from "../merge/diff/lines.js";
import { sameBytes, textIn } from "../merge/encoding/encoding.js";
import { hasCode } from "../merge/model/errors.js";
import { type Choice, type Conflict, WHOLE_FILE } from "../merge/model/result.js";
import type { Side, Versions } from "../merge/model/sides.js";
import { isInText } from "../report/describe.js";
import { plural, printable } from "../report/escape.js";
import { linkedConflicts } from "../resolve/linked.js";
import type { Answers } from "../resolve/model.js";
import { tryChoice } from "../resolve/outcomes.js";
import { repairCommand } from "../resolve/repair.js";
import { type Source, sourcesOf } from "../resolve/sources.js";
import { editCopy, page } from "./editor.js";
import { askKey, askLine, Left } from "./keyboard.js";
import { keyLine, OFFER_KEYS, offerLabel, Question } from "./question.js";
import { columns, fitted, pad, paint, print, screenRows, wrapped } from "./terminal.js";

const LISTED_FILES = 10;
const ABORT = "Abort, changing nothing";

type Answer = Choice | "skip" | "repair";

interface Progress extends Answers {
  skipped?: readonly string[];
}

/** What one question is about. */
interface Open {
  progress: Progress;
  conflict: Conflict;
  /** The conflict with those that are linked to it. */
  asked: Conflict[];
}

/** Never changed, so that undoing an answer is going back to the state before it. */
interface State {
  files: readonly Progress[];
  answered: number;
  last?: { conflict: Conflict; answer: Answer };
  earlier?: State;
}

/** Asks about each conflict that has no choice yet. Gives undefined if the user left. */
export async function interview(
  repo: Repository,
  answers: readonly Answers[],
  typesAll: boolean,
): Promise<readonly Answers[] | undefined> {
  // A lockfile follows from its manifest, so it comes last.
  const isLockfile = ({ file }: Answers): number => Number(file.conflicts[0]?.reason === "lockfile");
  const files = answers.toSorted((a, b) => isLockfile(a) - isLockfile(b));
  try {
    return await new Interview(repo, typesAll).run({ files, answered: 0 });
  } catch (error) {
    if (!(error instanceof Left)) throw error;
    print("", "Stopped. No file was changed.");
    return undefined;
  }
}

function openIn({ files }: State): Open[] {
  return files.flatMap((progress) => {
    const { file, chosen, skipped, repairs } = progress;
    const isOpen = ({ path }: Conflict): boolean => !chosen.has(path) && !skipped?.includes(path);
    const groups = file.problem || repairs ? [] : linkedConflicts(file.conflicts.filter(isOpen));
    return groups.map((asked) => ({ progress, conflict: asked[0], asked }));
  });
}

function withAnswer(state: State, open: readonly Open[], answer: Answer): State {
  const files = state.files.map((progress): Progress => {
    const paths = open.flatMap((each) => (each.progress === progress ? each.asked.map(({ path }) => path) : []));
    if (paths.length === 0) return progress;
    if (answer === "repair") return { ...progress, repairs: true };
    if (answer === "skip") return { ...progress, skipped: [...(progress.skipped ?? []), ...paths] };
    return { ...progress, chosen: new Map([...progress.chosen, ...paths.map((path) => [path, answer] as const)]) };
  });
  return {
    files,
    answered: state.answered + open.length,
    last: { conflict: open[0].conflict, answer },
    earlier: state,
  };
}

/** A choice between two lines says nothing about a choice between two pictures. */
function isAlike(a: Conflict, b: Conflict): boolean {
  return a.type === b.type && a.reason === b.reason && (a.path === WHOLE_FILE) === (b.path === WHOLE_FILE);
}

/** Three to a row, if the screen is wide enough. */
function keyRows(labels: Record<string, string | false | undefined>): string[] {
  const cells = Object.entries(labels).flatMap(([key, label]) => (label ? pad(keyLine(key, label), 24) : []));
  const across = Math.max(1, Math.min(3, Math.floor((columns() - 4) / 24)));
  return cells.flatMap((_, at) =>
    at % across
      ? []
      : cells
          .slice(at, at + across)
          .join("")
          .trimEnd(),
  );
}

class Interview {
  private readonly repo: Repository;
  private readonly typesAll: boolean;
  private readonly sourcesFor = memoised((ours: Side): Versions<Source> => sourcesOf(this.repo, ours));
  /** Why the last key gave no answer. */
  private objection: string | undefined;
  /** An edit that was refused, for the editor to start from. */
  private draft: { of: Progress; content: Uint8Array } | undefined;

  constructor(repo: Repository, typesAll: boolean) {
    this.repo = repo;
    this.typesAll = typesAll;
  }

  async run(start: State): Promise<readonly Answers[]> {
    let state = openIn(start).length > 1 && !this.typesAll ? await this.askForAll(start) : start;
    while (openIn(state).length > 0) state = await this.ask(state);
    print("");
    return state.files;
  }

  private async askForAll(state: State): Promise<State> {
    const open = openIn(state);
    const files = [...new Set(open.map(({ progress }) => progress))];
    const sources = this.sourcesFor(files[0].file.ours);
    const listed = files.slice(0, LISTED_FILES).map((each) => {
      const count = open.filter(({ progress }) => progress === each).length;
      return `${pad(String(count), 5, "right")}  ${fitted(printable(each.file.path), columns() - 7, "start")}`;
    });
    const lines = [
      paint("bold", `${plural(open.length, "conflict")} in ${plural(files.length, "file")}`),
      ...listed,
      ...(files.length > LISTED_FILES ? [`       and ${files.length - LISTED_FILES} more`] : []),
      "",
      keyLine("o", "One by one"),
      keyLine("l", `All ${offerLabel("local", sources).replace("L", "l")}`),
      keyLine("r", `All ${offerLabel("remote", sources).replace("R", "r")}`),
      keyLine("s", "Skip all"),
      keyLine("a", ABORT),
    ];
    const key = await askKey(lines, ["", ..."olrsa"]);
    if (key === "a") throw new Left();
    const answer = ({ l: "local", r: "remote", s: "skip" } as Record<string, Answer>)[key];
    return answer ? withAnswer(state, open, answer) : state;
  }

  /** Gives the state after one answer, or after undoing one. */
  private async ask(state: State): Promise<State> {
    const all = openIn(state);
    const [open] = all;
    const { progress, conflict, asked } = open;
    const { file } = progress;
    const question = new Question(this.repo, progress, asked, this.sourcesFor(file.ours));
    const count = `Conflict ${state.answered + 1} of ${state.answered + all.length}`;
    const { last } = state;
    const again = last && typeof last.answer === "string" && isAlike(last.conflict, conflict) ? last.answer : undefined;
    const alike = all.filter((each) => isAlike(each.conflict, conflict));
    const names = [...new Set(alike.map((each) => printable(each.progress.file.path)))];
    const repair = conflict.reason === "lockfile" && repairCommand(this.repo, file.path);
    const wide = {
      p: repair && `Repair it (best) with \`${repair}\``,
      y:
        again && alike.length > 1 && `Do the same (${again}) for all ${alike.length} like this, in ${names.join(", ")}`,
    };
    const narrow = {
      v: "View in the pager",
      m: file.edited && asked.length === 1 && "Manual, type it",
      e: file.edited && "Edit in your editor",
      u: state.earlier && "Undo last answer",
      s: "Skip for now",
      a: ABORT,
    };
    const keyLines = [
      ...Object.entries(wide).flatMap(([key, label]) => (label ? keyLine(key, fitted(label, columns() - 4)) : [])),
      ...keyRows(narrow),
    ];
    const keys = [
      ...question.offers.map((offer) => OFFER_KEYS[offer]),
      ...Object.entries({ ...wide, ...narrow }).flatMap(([key, label]) => (label ? key : [])),
    ];

    for (let types = this.typesAll && keys.includes("m"); ; types = false) {
      const objection = this.objection ? wrapped(printable(this.objection)).map((line) => paint("red", line)) : [""];
      const footer = types ? [] : [...objection, ...keyLines];
      const screen = ["", ...question.lines(count, screenRows() - footer.length - 2), ...footer];
      this.objection = undefined;
      if (types) print(...screen);
      const key = types ? "m" : await askKey(screen, keys);
      const offer = question.offers.find((each) => OFFER_KEYS[each] === key);
      if (offer) return withAnswer(state, [open], offer);
      if (key === "s" || key === "p") return withAnswer(state, [open], key === "s" ? "skip" : "repair");
      if (key === "y" && again) return withAnswer(state, alike, again);
      if (key === "u" && state.earlier) return state.earlier;
      if (key === "a") throw new Left();
      if (key === "v") page(this.repo, question.lines(count));
      else {
        const text = key === "m" ? await this.askValue(open) : "";
        const next = text ? withAnswer(state, [open], { text }) : this.edit(state, progress, question.excerpt.line);
        if (next) return next;
      }
    }
  }

  /** Empty if the user wants the editor. */
  private async askValue({ progress, conflict }: Open): Promise<string> {
    const { syntax = "" } = progress.file;
    const what = syntax !== "text" ? `${syntax.toUpperCase()} value` : isInText(conflict) ? "line" : "value";
    print(`Type the ${what}, or press Enter to open your editor.`);
    for (;;) {
      const text = await askLine("> ");
      const objection = text && objectionTo(progress, conflict, text);
      if (!objection) return text;
      print(...wrapped(printable(objection)).map((line) => paint("red", line)));
    }
  }

  /** The editor gets the whole file, with the answers so far, and markers at each conflict that has none. */
  private edit(state: State, progress: Progress, near = 1): State | undefined {
    const { file, chosen } = progress;
    const start = file.marked?.(chosen) ?? file.settle(chosen).content ?? new Uint8Array();
    const buffer = this.draft?.of === progress ? this.draft.content : start;
    const marker = splitLines(textIn(buffer)).findIndex((line, at) => at >= near - 1 && line.startsWith("<<<"));
    const content = editCopy(this.repo, file.path, buffer, marker < 0 ? near : marker + 1);
    const isAnswer = content && content.length > 0 && !sameBytes(content, start);
    const edited = isAnswer ? file.edited?.(content) : undefined;
    if (edited && !edited.problem) {
      const files = state.files.map((each) => (each === progress ? { file: edited, chosen: new Map() } : each));
      const next = { files, answered: 0, earlier: state };
      return { ...next, answered: state.answered + Math.max(0, openIn(state).length - openIn(next).length) };
    }
    this.draft = content && edited ? { of: progress, content } : undefined;
    this.objection = edited
      ? `Not taken, since ${edited.problem}. Press e to go on with your edit.`
      : `No answer: the editor ${content ? "saved no change" : "failed"}.`;
    return undefined;
  }
}

/** Why a typed value cannot be taken, found by settling the file with it. */
function objectionTo(answers: Answers, conflict: Conflict, text: string): string | undefined {
  if (/^(?:<{7}|>{7}) /m.test(text)) return "That is a conflict marker.";
  try {
    return tryChoice(answers, [conflict], { text }) ? undefined : "No typed value settles this. Use the editor.";
  } catch (error) {
    if (!hasCode(error, "E_INPUT", "E_LIMIT", "E415")) throw error;
    return [`${error.message}.`, error.hint].filter(Boolean).join(" ");
  }
}
