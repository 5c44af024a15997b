import { indentOf, isBlank } from "../diff/lines.js";
import { readMarkup } from "./markup.js";
import { hasWords } from "./tokens.js";

const HEADING = /^(?:#{1,6}|={1,6}) /;
const UNDERLINE = /^([=~^-])\1{2,}\s*$/;
export const LIST_ITEM = /^\s*(?:(?:[-*+]|\d+[.)]) |\|)/;
/** A line that promises more. */
const LEADS_ON = /[:,\\{([]\s*$/;

/** Whether `part` opens or closes `whole`. */
export function bounds(whole: readonly string[], part: readonly string[]): boolean {
  const offset = whole.length - part.length;
  if (offset < 0) return false;
  return part.every((item, i) => item === whole[i]) || part.every((item, i) => item === whole[offset + i]);
}

/** Whether `whole` is `part` with more put in: at one end, or anywhere if both start alike. */
export function extendsItems(whole: readonly string[], part: readonly string[]): boolean {
  if (bounds(whole, part)) return true;
  let found = 0;
  for (const item of whole) if (item === part[found]) found++;
  return found === part.length && whole.find(hasWords) === part.find(hasWords);
}

/**
 * Joins lines that both sides put at one place: remote's block, then local's. What both added comes once, if it is
 * complete in itself.
 */
export function joinBlocks(remote: readonly string[], local: readonly string[]): string {
  const [theirs, mine] = [entriesOf(remote), entriesOf(local)];
  if (!theirs || !mine) return [...remote, ...local].join("");
  const [shorter, longer] = remote.length < local.length ? [theirs, mine] : [mine, theirs];
  if (shorter.some(hasWords) && holdsAll(longer, shorter)) return longer.join("");

  let opening = 0;
  while (opening < shorter.length && theirs[opening] === mine[opening]) opening++;
  if (!theirs.slice(0, opening).some(hasWords)) opening = 0;
  let closing = 0;
  const isBlankAt = (entries: string[]): boolean => isBlank(entries[entries.length - 1 - closing]);
  while (opening > 0 && opening + closing < Math.min(theirs.length, mine.length) && [theirs, mine].every(isBlankAt))
    closing++;

  const [first, second] = [theirs, mine].map((entries) => unitsOf(entries.slice(opening, entries.length - closing)));
  const isRepeat = (a = "", b = ""): boolean => hasWords(a) && a.trim() === b.trim();
  const sharedEnd: string[] = [];
  while (isRepeat(first.at(-1), second.at(-1))) {
    sharedEnd.unshift(first.pop() ?? "");
    second.pop();
  }
  const said = new Set(first.filter(hasWords).map((unit) => unit.trim()));
  const rest = second.filter((unit) => !said.has(unit.trim()));
  return [...theirs.slice(0, opening), ...first, ...rest, ...sharedEnd, ...theirs.slice(theirs.length - closing)].join(
    "",
  );
}

/** Whether one side's entries are all among the other's, or one entry is the other with more lines at its end. */
function holdsAll(whole: readonly string[], part: readonly string[]): boolean {
  const isWithin = /^\S/.test(part[0]) && whole.some((_, at) => part.every((entry, i) => entry === whole[at + i]));
  const isGrown = part.every((entry, i) => (i < part.length - 1 ? entry === whole[i] : whole[i]?.startsWith(entry)));
  return isWithin || isGrown || extendsItems(whole, part);
}

/**
 * Each line with those that complete it: what it encloses, leads on to or has indented below it, and its underline.
 * Undefined if the lines are only a part of something, such as the end of one row and the start of the next.
 */
function entriesOf(lines: readonly string[]): string[] | undefined {
  const { pairs, unmatched } = readMarkup(lines);
  const margin = indentOf(lines.find(hasWords) ?? "");
  if (unmatched.length > 0 || lines.some((line) => !isBlank(line) && indentOf(line) < margin)) return undefined;
  const closedAt = new Map(pairs.map(({ first, last }) => [first, last]));
  const entries: string[] = [];
  for (let start = 0, end = 0; start < lines.length; start = end) {
    for (let last = start; end <= last; end++) {
      let next = end + 1;
      while (!isBlank(lines[end]) && next < lines.length && isBlank(lines[next])) next++;
      const [line, following = ""] = [lines[end], lines[next]];
      const goesOn =
        indentOf(following) > margin ||
        (next === end + 1 && UNDERLINE.test(following)) ||
        (LEADS_ON.test(line) && !LIST_ITEM.test(following)) ||
        /^\s*[})\]]/.test(following);
      last = Math.max(last, closedAt.get(end) ?? 0, goesOn && !isBlank(line) && !isBlank(following) ? next : 0);
    }
    entries.push(lines.slice(start, end).join(""));
  }
  return entries;
}

/**
 * Groups entries into what can stand alone: whole sections, and before the first heading, the items of a list.
 * A line that merely recurs inside two different passages belongs to each of them.
 */
function unitsOf(entries: readonly string[]): string[] {
  const units: string[] = [];
  let inList = true;
  for (const entry of entries) {
    const isHeading = HEADING.test(entry) || UNDERLINE.test(entry.split("\n", 2)[1] ?? "");
    if (isHeading || !(LIST_ITEM.test(entry) || isBlank(entry))) inList = false;
    if (isHeading || (inList && !isBlank(entry)) || units.length === 0) units.push(entry);
    else units[units.length - 1] += entry;
  }
  return units;
}
