import { isDeepStrictEqual as same } from "node:util";
import stringWidth from "fast-string-width";
import type { Repository } from "../git/repository.js";
import { type Conflict, WHOLE_FILE } from "../merge/model/result.js";
import { otherSide, SIDES, type Versions } from "../merge/model/sides.js";
import { isInText, keyOf, location, reasonOf, typeInWords } from "../report/describe.js";
import { printable } from "../report/escape.js";
import type { Answers } from "../resolve/model.js";
import { type Offer, outcomesOf } from "../resolve/outcomes.js";
import { lastChange, type Source } from "../resolve/sources.js";
import { COLOURS } from "./decisions.js";
import { inView, markedLines, type Row, rowsOf } from "./differences.js";
import { type Excerpt, excerptOf } from "./excerpt.js";
import { columns, fitted, pad, paint, wrapped } from "./terminal.js";

/** A letter means the same on every screen. */
export const OFFER_KEYS: Record<Offer, string> = { local: "l", remote: "r", base: "b", both: "k" };
const LABELS: Record<Offer, string> = {
  local: "Local, yours",
  remote: "Remote, incoming",
  base: "Base, before either change",
  both: "Keep both",
};

/** For a line number and the bar beside a choice's text. */
const GUTTER = 9;
/** Around the choices, if there is room. */
const CONTEXT_ROWS = 3;

interface Pane {
  offer: Offer;
  label: string;
  rows: Row[];
}

export function keyLine(key: string, label: string): string {
  return ` ${paint("bold", key)}  ${label}`;
}

export function offerLabel(offer: Offer, sources: Versions<Source>): string {
  const name = offer === "both" ? undefined : sources[offer].name;
  return name ? `${LABELS[offer]} (${fitted(printable(name), Math.floor(columns() / 3), "start")})` : LABELS[offer];
}

/** One conflict on the screen: where it is, and the file's text after each choice. */
export class Question {
  readonly offers: Offer[];
  readonly excerpt: Excerpt;
  private readonly path: string;
  private readonly conflict: Conflict;
  private readonly places: number;
  private readonly notices: string[];
  private readonly panes: Pane[];
  private readonly before: Row[];
  private readonly after: Row[];

  constructor(repo: Repository, answers: Answers, asked: readonly Conflict[], sources: Versions<Source>) {
    const outcomes = outcomesOf(answers, asked);
    const conflict: Conflict =
      asked.length > 1 ? { ...Object.assign({}, ...asked.toReversed()), type: "modify_modify" } : asked[0];
    this.path = answers.file.path;
    this.conflict = conflict;
    this.places = asked.length;
    this.notices = (answers.file.notices ?? []).map(({ message }) => printable(message));
    if (isInText(conflict) && garbles(conflict, excerptOf(this.path, outcomes))) outcomes.delete("both");
    this.offers = [...outcomes.keys()];
    this.excerpt = withoutSharedIndent(excerptOf(this.path, outcomes));
    const { before, after, choices, line } = this.excerpt;
    const width = Math.max(10, columns() - GUTTER - " …".length);
    this.before = firstRows(before, width, line && line - before.length);
    this.after = firstRows(after, width);

    const isWhole = conflict.path === WHOLE_FILE;
    const repeats = (offer: Offer): boolean =>
      offer === "both" && SIDES.some((side) => same(choices.get(side), choices.get(offer)));
    this.panes = this.offers
      .filter((offer) => !repeats(offer))
      .map((offer) => {
        const lines = choices.get(offer) ?? [];
        const change = isWhole && offer !== "both" && lastChange(repo, answers.file, offer, sources[offer]);
        const notes = isWhole
          ? [conflict[offer as "base"] ?? "no file", ...(change ? [change.author, change.date] : [])].join(", ")
          : lines.length === 0 && "nothing here";
        const label = offerLabel(offer, sources) + (notes ? `: ${printable(notes)}` : "");
        // Between two whole files, the base would only take room.
        const isShown = !(isWhole && offer === "base" && SIDES.every((side) => choices.has(side)));
        const marked = isShown ? markedLines(lines, this.comparedWith(offer)) : [];
        return { offer, label, rows: rowsOf(marked, width, COLOURS[offer], line) };
      });
  }

  /** A side is compared with its rival. Against a deletion all would differ, so there it is compared with the base. */
  private comparedWith(offer: Offer): string[][] {
    const has = (version: Offer): boolean => version in this.conflict;
    const rivals: readonly Offer[] =
      offer === "base" ? SIDES.filter(has) : offer !== "both" && has(otherSide(offer)) ? [otherSide(offer)] : ["base"];
    return rivals.flatMap((rival) => (this.excerpt.choices.has(rival) ? [this.excerpt.choices.get(rival) ?? []] : []));
  }

  /** The screen in at most `height` rows, or all of it. */
  lines(count: string, height = Number.POSITIVE_INFINITY): string[] {
    const heading = this.heading(count);
    let room = height - heading.length - this.panes.length;
    const context = Number.isFinite(height) ? CONTEXT_ROWS : height;
    const wanted = [...this.panes.map(({ rows }) => rows.length), this.before.length, this.after.length];
    const given = wanted.map(() => 0);
    const [beforeAt, afterAt] = [this.panes.length, this.panes.length + 1];
    // The choices take rows in turn. The context gets one before they are long, and more once they are complete.
    const deal = (parts: number[], most: number): void => {
      for (let round = 0; round < Math.min(most, Math.max(...wanted)) && room > 0; round++)
        for (const part of parts)
          if (room > 0 && given[part] === round && round < wanted[part]) [given[part], room] = [round + 1, room - 1];
    };
    deal([...this.panes.keys()], 3);
    deal([beforeAt], 1);
    deal([...this.panes.keys()], height);
    deal([beforeAt, afterAt], context);

    const plain = (row: Row): string => paint("dim", `${gutter(row)}   ${row.text}`.trimEnd());
    const barred = (row: Row): string => {
      const text = `${paint("dim", `${gutter(row)} ${row.isCut?.before ? "…" : "│"}`)} ${row.text}`.trimEnd();
      return row.isCut?.after ? `${text} ${paint("dim", "…")}` : text;
    };
    const paneLines = ({ offer, label, rows }: Pane, at: number): string[] => {
      const view = inView(rows, Math.max(1, given[at]));
      const part = view.length < rows.length ? `  ${view.length} of ${rows.length} rows` : "";
      const title = paint(COLOURS[offer], fitted(label, columns() - 4 - part.length)) + paint("dim", part);
      return [keyLine(OFFER_KEYS[offer], title), ...view.map(barred)];
    };
    return [
      ...heading,
      ...this.before.slice(this.before.length - given[beforeAt]).map(plain),
      ...this.panes.flatMap(paneLines),
      ...this.after.slice(0, given[afterAt]).map(plain),
    ];
  }

  private heading(count: string): string[] {
    const { path, conflict, excerpt } = this;
    const isWhole = conflict.path === WHOLE_FILE;
    const keepsAll = this.offers.includes("both") && SIDES.every((side) => side in conflict);
    const severity = ` ${keepsAll || conflict.reason === "comment" ? "low" : "high"} severity ──`;
    const room = columns() - `── ${count}   ─${severity}`.length;
    const file = fitted(location(path, isWhole ? undefined : excerpt.line), room, "start");
    const rule = "─".repeat(Math.max(0, room - stringWidth(file)) + 1);
    const section = printable(excerpt.section ?? "");
    const place = conflict.within ? keyOf(conflict) : section || keyOf(conflict);
    // The other hints are about settings and commands, and no help in choosing.
    const hint = conflict.reason && conflict.reason !== "lockfile" && printable(conflict.hint ?? "");
    const type = typeInWords(conflict) + (this.places > 1 ? `, at ${this.places} places` : "");
    const what = [fitted(place, columns() - 2, "start"), type].filter(Boolean).join(": ");
    return [
      paint("bold", `── ${count}  ${file} `) + paint("dim", rule + severity),
      ...wrapped([what, reasonOf(conflict), hint, ...this.notices].filter(Boolean).join("; ")),
    ];
  }
}

/** Whether keeping both would double a table's row, or run two words or numbers together. */
function garbles({ reason }: Conflict, { choices }: Excerpt): boolean {
  const wordsOf = (offer: Offer): string[] =>
    (choices.get(offer) ?? []).flatMap((line) => line.match(/[\p{L}\p{N}](?:\S*[\p{L}\p{N}])?/gu) ?? []);
  // An item may get another number.
  const isNumber = (word: string): boolean =>
    !!choices.get("both")?.some((line) => /^\s*(\d+)[.)] /.exec(line)?.[1] === word);
  const known = new Set(SIDES.flatMap(wordsOf));
  return reason === "cell" || wordsOf("both").some((word) => !known.has(word) && !isNumber(word));
}

/** A line around the conflict is known by how it begins. */
function firstRows(lines: readonly string[], width: number, first?: number): Row[] {
  return lines.map((line, at) => {
    const [row, next] = rowsOf(markedLines([line.slice(0, 4 * width)]), width, "dim", first && first + at);
    return next ? { ...row, text: `${row.text.trimEnd()} …` } : row;
  });
}

function gutter({ number }: Row): string {
  return pad(String(number ?? "").slice(3 - GUTTER), GUTTER - 3, "right");
}

/** Deeply nested data would spend the width on indentation. */
function withoutSharedIndent(excerpt: Excerpt): Excerpt {
  const { before, choices, after } = excerpt;
  const indents = [before, ...choices.values(), after].flat().map((line) => line.search(/\S/));
  const shared = indents.reduce((least, indent) => (indent < 0 ? least : Math.min(least, indent)), 1000);
  const cut = (lines: string[]): string[] => lines.map((line) => line.slice(shared));
  const cutChoices = new Map([...choices].map(([offer, lines]) => [offer, cut(lines)]));
  return { ...excerpt, before: cut(before), choices: cutChoices, after: cut(after) };
}
