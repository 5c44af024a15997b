import { trimmed } from "../diff/comparison.js";
import { isBlank } from "../lines.js";
import { hasWords } from "./tokens.js";

const FENCE = /^\s*(?:```|~~~)/;
const HEADING = /^(?:#{1,6}|={1,6}) /;
const UNDERLINE = /^([=~^-])\1{2,}\s*$/;
const LIST_ITEM = /^( *)(?:[-*+]|\d+[.)]) /;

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

/** Joins lines that both sides put at one place: remote's block, then local's, with what both added given once. */
export function joinBlocks(remote: readonly string[], local: readonly string[]): string[] {
  const [shorter, longer] = remote.length < local.length ? [remote, local] : [local, remote];
  if (saysSomething(shorter) && (extendsItems(longer, shorter) || standsWithin(longer, shorter))) return [...longer];
  const opening = sharedOpening(remote, local);
  let closing = 0;
  const room = Math.min(remote.length, local.length) - opening;
  while (opening > 0 && closing < room && isBlank(remote[remote.length - 1 - closing])) {
    if (!isBlank(local[local.length - 1 - closing])) break;
    closing++;
  }

  const first = unitsOf(remote.slice(opening, remote.length - closing));
  const second = unitsOf(local.slice(opening, local.length - closing));
  const isRepeat = (a?: string[], b?: string[]): boolean => !!a && !!b && saysSomething(a) && wording(a) === wording(b);
  const sharedEnd: string[][] = [];
  while (isRepeat(first.at(-1), second.at(-1))) {
    sharedEnd.push(first.pop() ?? []);
    second.pop();
  }
  const said = new Set(first.filter(saysSomething).map(wording));
  const rest = second.filter((unit) => !said.has(wording(unit)));
  return [
    remote.slice(0, opening),
    ...first,
    ...rest,
    ...sharedEnd.reverse(),
    remote.slice(remote.length - closing),
  ].flat();
}

/** Whether some lines stand in a row among others, and are not indented as the parts of some other entry would be. */
function standsWithin(whole: readonly string[], part: readonly string[]): boolean {
  return (
    /^\S/.test(part[0]) &&
    !whole.some((line) => FENCE.test(line)) &&
    `\n${whole.join("")}`.includes(`\n${part.join("")}`)
  );
}

/** How many lines open both blocks and can be given once: they have words in them, and leave no fence open. */
function sharedOpening(remote: readonly string[], local: readonly string[]): number {
  const shared = trimmed(remote, local).start;
  let length = 0;
  let fenced = false;
  for (let i = 0; i < shared; i++) {
    if (FENCE.test(remote[i])) fenced = !fenced;
    if (!fenced) length = i + 1;
  }
  return saysSomething(remote.slice(0, length)) ? length : 0;
}

function saysSomething(lines: readonly string[]): boolean {
  return lines.some((line) => hasWords(line) && !FENCE.test(line));
}

function wording(lines: readonly string[]): string {
  return lines.join("").trim();
}

/**
 * Cuts a block into what can stand alone: whole sections, and before the first heading, the items of a list.
 * A line that merely recurs inside two different entries belongs to each of them.
 */
function unitsOf(lines: readonly string[]): string[][] {
  const units: string[][] = [];
  let inList = true;
  let listIndent: number | undefined;
  let fenced = false;
  for (const [index, line] of lines.entries()) {
    const isHeading = !fenced && (HEADING.test(line) || (hasWords(line) && UNDERLINE.test(lines[index + 1] ?? "")));
    const indent = fenced ? undefined : line.startsWith("|") ? 0 : LIST_ITEM.exec(line)?.[1].length;
    listIndent ??= indent;
    if (isHeading || (indent === undefined && /^\S/.test(line))) inList = false;
    const isItem = inList && indent !== undefined && indent <= (listIndent ?? 0);
    if (isHeading || isItem || units.length === 0) units.push([]);
    units[units.length - 1].push(line);
    if (FENCE.test(line)) fenced = !fenced;
  }
  return units;
}
