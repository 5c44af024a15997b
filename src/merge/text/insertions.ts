import { isBlank, splitLines } from "../diff/lines.js";
import { isContested, type Region } from "../diff/regions.js";
import { mapVersions, otherSide, SIDES, type Versions } from "../model/sides.js";
import { joinBlocks } from "./blocks.js";
import { areUnique, leadingNames } from "./names.js";
import { firstOf } from "./nesting.js";
import { insertionAt, orderAround } from "./sorted.js";
import { hasWords } from "./tokens.js";

/** What stands between two entries, and not after the last. */
const SEPARATOR = /[,\\]\s*$/;
const REMARK = /^\s*[\w *]+:\** /;
/** Indentation, and what quotes a line or comments it out; then its first word. */
const MARGIN = /^((?:[ \t>%#]|\/\/)*)(\S*)/;

/**
 * Lines that both sides inserted at one place: remote's and then local's, unless the lines around them are sorted, or
 * remote's would part local's from what they continue. They are rivals if they give one name two entries, if each was
 * written to be the last, or if each would take the other's parent.
 */
export function joinInsertions(
  lines: Versions<readonly string[]>,
  { spans }: Region,
): { text: string; areRivals: boolean } {
  const [remote, local] = SIDES.map((side) => insertionAt(lines[side], spans[side]));
  const order = [...remote.added, ...local.added].every(hasWords) && orderAround({ local, remote });
  const known = new Set(remote.added);
  const leader = firstOf({ local: local.added, remote: remote.added });
  const [first, second] = leader === "local" ? [local, remote] : [remote, local];
  const text = order
    ? [...remote.added, ...local.added.filter((line) => !known.has(line))].sort(order).join("")
    : joinBlocks(first.added, second.added);
  if ([remote, local].some(({ added }) => added.join("") === text)) return { text, areRivals: false };

  const isKeyed = [remote, local].every(({ before, added, after }) =>
    areUnique([...leadingNames(before.toReversed()), ...leadingNames([...added, ...after])]),
  );
  // "Note: ..." is a key only among other keys.
  const isRemark = REMARK.test(remote.added[0]) && ![remote.before.at(-1), remote.after[0]].join().includes(":");
  const isDoubled = isKeyed && !isRemark && !areUnique(leadingNames(splitLines(text)));
  const areLast = [remote, local].every(
    ({ before, added }) => SEPARATOR.test(before.at(-1) ?? "") && !SEPARATOR.test(added[added.length - 1]),
  );
  const wasLast = !SEPARATOR.test(lines.base[spans.base[0] - 1] ?? "");
  return { text, areRivals: isDoubled || (areLast && wasLast) || !leader };
}

/** Whether one side added lines to a passage that the other side indented, quoted or commented out. They lack that. */
export function missesMargin(lines: Versions<readonly string[]>, part: Region): boolean {
  const author = part.hunks.local.length > 0 ? "local" : "remote";
  const [start, end] = part.spans[author];
  if (isContested(part) || end - start <= part.spans.base[1] - part.spans.base[0]) return false;
  const other = otherSide(author);
  const isBeside = (edge: 0 | 1): boolean => {
    const beside = mapVersions(part.spans, (span, version) => lines[version][span[edge] + edge - 1] ?? "");
    const [margin, text] = [0, 1].map((half) => mapVersions(beside, (line) => MARGIN.exec(line)?.[half + 1]));
    const isJoined = !isBlank(lines[author][edge === 0 ? start : end - 1]) && hasWords(beside.base);
    return isJoined && text[other] === text.base && margin[other] !== margin.base && margin[author] === margin.base;
  };
  return isBeside(0) || isBeside(1);
}
