import { isBlank, splitLines } from "../../diff/lines.js";
import { type Bag, bagOf, sharedCount } from "../../diff/pairs.js";
import { decide, decideSpelling, mapVersions, SIDES, type Versions } from "../../model/sides.js";
import { mergeTextVersions } from "../../text/merge.js";
import { termsOf } from "../../text/tokens.js";
import type { Entry, Node } from "../tree/node.js";

/** Lines of comment in any format, with the key below them. */
const COMMENT_AND_KEY = /^(?:[ \t]*(?:[#;]|\/\/|<!--).*\r?\n){1,100}[^:=\n]*/gm;

/** Merges text that is not data: comments, layout, anchors. Gives undefined where the sides' words clash. */
export function mergeComments(versions: Versions<string>): string | undefined {
  const side = decide(versions);
  if (side) return versions[side];
  const result = mergeTextVersions(versions, { overlap: "insertions" });
  const joinsLines = result.overlaps.every((overlap) => SIDES.every((each) => overlap[each].endsWith("\n")));
  if (!result.hasConflicts && joinsLines && !SIDES.every((each) => isBlank(versions[each]))) return result.merged;
  const words = mapVersions(versions, (text) => text.replace(/[\s'",]+/g, ""));
  if (words.local === words.remote) return versions[decideSpelling(versions)];
  const writer = decide(words);
  return writer && versions[writer];
}

/** The lines or parts of lines in an entry that are no scalar's value: keys, punctuation, anchors and comments. */
function textBetweenScalars(entry: Entry): string[] {
  const { text } = entry.value.source;
  const pieces: string[] = [];
  let at = entry.start;
  const skipScalars = (node: Node): void => {
    if (node.kind !== "scalar") {
      for (const each of node.entries.all()) skipScalars(each.value);
      return;
    }
    pieces.push(text.slice(at, node.shape === "lines" ? text.indexOf("\n", node.start) : node.start));
    at = node.end;
  };
  skipScalars(entry.value);
  return [...pieces, text.slice(at, entry.end)].flatMap(splitLines);
}

/** The comments and anchors that `entry` has and `base`, which holds the same data, has not. */
export function newRemarks(base: Entry, entry: Entry): string[] {
  const remarksOf = (each: Entry): string[] =>
    textBetweenScalars(each).filter((line) => /[#&*]|\/\//.test(line) || !line.includes(":"));
  const known = new Set(remarksOf(base).map((line) => termsOf(line).join(" ")));
  const words = new Set(textBetweenScalars(base).flatMap(termsOf));
  return remarksOf(entry).filter((line) => {
    const terms = termsOf(line);
    return (
      terms.length > 0 &&
      !known.has(terms.join(" ")) &&
      (/#|\/[/*]/.test(line) || terms.some((term) => !words.has(term)))
    );
  });
}

/** Whether `after` has each comment of `before`, above the same entry. */
export function keepsComments(before: string, after: string): boolean {
  const commentsIn = (text: string): Bag => bagOf(text.match(COMMENT_AND_KEY) ?? []);
  const old = commentsIn(before);
  return old.size === 0 || sharedCount(old, commentsIn(after)) === old.size;
}
