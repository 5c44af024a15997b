import { EVENT_ID, type Event, parseEvents, YAMLException } from "js-yaml";
import { ParseError } from "../../keyed/format.js";
import { MAX_DEPTH, tooDeep } from "../../model/limits.js";
import { YamlPositions } from "./positions.js";

// js-yaml follows the standard, and most other readers are more lenient. What they accept is mended in a copy of the
// text that has the same length, so that the events' offsets hold for the text itself.

/** Unity opens each document so. It declares the handle `!u!` only once, and `stripped` is no YAML at all. */
export const UNITY_HEAD = /^--- !u!\d+ &(-?\d+)(?: stripped)?(?=\r?\n)/gm;

/** Up to where a line's value starts: indentation and dashes, a key, and an anchor or tag. */
const DASHES = / *(?:[-?:][ \t]+)*/y;
const KEY = /(?:[&!]\S* +){0,2}(?:"[^"\n]*"|'[^'\n]*'|[^\s"'[{#][^\n]*?) ?:(?=\s)/y;
const PROPERTIES = /[ \t]*(?:[&!]\S*[ \t]*){0,2}/y;
/** No value goes on past a document marker or a conflict marker. */
const BARRIER = /\n(?:(?:---|\.\.\.)\s|<{7}|={7})/;

export function eventsOf(text: string): Event[] {
  // To YAML it ends a line and to git it does not, so the two would disagree about every range after it.
  const stray = text.search(/\r(?!\n)/);
  if (stray >= 0) throw new ParseError("a carriage return with no line feed", text, stray);
  const standard = text.replace(UNITY_HEAD, (head) => head.replace("!u!", "!u-").replace("stripped", "        "));
  try {
    return parse(standard, text);
  } catch (error) {
    if (!(error instanceof ParseError && error.message.startsWith("deficient indentation"))) throw error;
  }
  const events = parse(withJoinedValues(standard), text);
  for (const event of events) {
    if (event.type === EVENT_ID.SCALAR && event.fast)
      event.fast = !text.slice(event.valueStart, event.valueEnd).includes("\n");
  }
  return events;
}

function parse(mended: string, text: string): Event[] {
  try {
    return parseEvents(mended, { maxDepth: MAX_DEPTH * 2 });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    if (error.reason.includes("maxDepth")) throw tooDeep();
    throw new ParseError(error.reason, text, error.mark?.position ?? 0);
  }
}

/** Puts each value in brackets or quotes on one line. The standard wants its lines indented more than its key. */
function withJoinedValues(text: string): string {
  const positions = new YamlPositions(text);
  const past = (pattern: RegExp, from: number): number => {
    pattern.lastIndex = from;
    return pattern.test(text) ? pattern.lastIndex : from;
  };
  let joined = "";
  /** The column of the last key or dash, and whether the lines that are indented more are its text. */
  let [parent, isInText] = [-1, false];
  for (let line = 0; line < text.length; line = positions.nextLine(line)) {
    const first = positions.skipSpaces(line);
    if ("#\r\n".includes(text[first]) || (isInText && first - line > parent)) continue;
    const keyStart = past(DASHES, line);
    const keyEnd = past(KEY, keyStart);
    if (keyEnd > keyStart) parent = keyStart - line;
    else if (keyStart > first) parent = text.slice(line, keyStart).trimEnd().length - 1;
    const start = past(PROPERTIES, keyEnd);
    const value = "[{\"'".includes(text[start]) ? onOneLine(text, start) : undefined;
    isInText =
      value === undefined &&
      !"#\r\n".includes(text[start]) &&
      !/^(?:-|---|\.\.\.|%.*)(?:\s|$)/.test(text.slice(start, start + 4));
    if (value === undefined) continue;
    if (BARRIER.test(text.slice(start, start + value.length)) || start + value.length >= text.length) break;
    joined += text.slice(joined.length, start) + value;
    line = start + value.length;
  }
  return joined + text.slice(joined.length);
}

/** The value in brackets or quotes at `start`, with spaces for its tabs, line ends and comments. */
function onOneLine(text: string, start: number): string {
  const pieces: string[] = [];
  let [done, depth, at] = [start, 0, start];
  /** The last character that is no space or comment. A quote opens a string only where a value starts. */
  let previous = ",";
  do {
    const sign = text[at];
    if (sign === "#" && /\s/.test(text[at - 1])) {
      const end = text.indexOf("\n", at);
      pieces.push(text.slice(done, at), " ".repeat(end - at));
      done = at = end;
      continue;
    }
    if ((sign === '"' || sign === "'") && "[{,:?".includes(previous)) at = closingQuote(text, at);
    else if (sign === "[" || sign === "{") depth++;
    else if (sign === "]" || sign === "}") depth--;
    if (sign > " ") previous = sign;
    at++;
  } while (depth > 0 && at < text.length);
  return [...pieces, text.slice(done, at)].join("").replace(/[\t\r\n]/g, " ");
}

function closingQuote(text: string, open: number): number {
  const quote = text[open];
  let at = open + 1;
  for (; at < text.length; at++) {
    if (quote === '"' ? text[at] === "\\" : text.startsWith("''", at)) at++;
    else if (text[at] === quote) break;
  }
  return at;
}
