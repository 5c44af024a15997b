import { isBlank, splitLines } from "../lines.js";
import { decide, decideSpelling, mapVersions, SIDES, type Versions } from "../sides.js";
import { mergeTextVersions } from "../text/merge.js";
import { termsOf } from "../text/tokens.js";
import type { Entry, Node } from "./model.js";
import type { CopiedEntry } from "./plan.js";

/** Merges text that is not data: comments, layout, anchors. Gives undefined where the sides' words clash. */
export function mergeTrivia(versions: Versions<string>): string | undefined {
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
function framing(entry: Entry): string[] {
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
    framing(each).filter((line) => /[#&*]|\/\//.test(line) || !line.includes(":"));
  const known = new Set(remarksOf(base).map((line) => termsOf(line).join(" ")));
  const words = new Set(framing(base).flatMap(termsOf));
  return remarksOf(entry).filter((line) => {
    const terms = termsOf(line);
    return (
      terms.length > 0 &&
      !known.has(terms.join(" ")) &&
      (/#|\/[/*]/.test(line) || terms.some((term) => !words.has(term)))
    );
  });
}

/**
 * How much of an added entry's lead stood above the next entry in the base. An entry put below a comment takes that
 * comment over, so when both sides put one there, only one of them may bring it along.
 */
export function inheritedLead(lead: string, baseLead: string, nextLead: string): string {
  let shared = "";
  for (const line of splitLines(baseLead)) {
    if (!line.endsWith("\n") || !lead.startsWith(line, shared.length)) break;
    shared += line;
  }
  return nextLead.startsWith(shared) ? "" : shared;
}

/** Entries with the same layout have their gap and tail in the same places. */
export function layoutOf(entry: CopiedEntry, value: Node): string {
  if (value.shape === "block") return entry.gap.includes("\n") ? "block" : "compact block";
  return value.start === value.end ? "empty" : value.shape;
}

export function commentBeside({ gap, tail }: CopiedEntry): string {
  return `${gap}${tail}`.trim();
}

/** The gap and tail of `entry`, with `comment` in place of the comment that they hold. */
export function placeComment(entry: CopiedEntry, comment: string, value: Node): Pick<CopiedEntry, "gap" | "tail"> {
  const { gap, tail } = entry;
  if (comment === commentBeside(entry)) return { gap, tail };
  const spaced = comment && ` ${comment}`;
  if (value.shape === "inline")
    return { gap: isBlank(gap) ? gap : " ", tail: spaced + (tail.endsWith("\n") ? "\n" : "") };
  if (value.shape === "block") return { gap: `${spaced}\n`, tail: "" };
  const column = value.start - value.source.text.lastIndexOf("\n", value.start) - 1;
  return { gap: comment ? `${spaced}\n${" ".repeat(column)}` : " ", tail: "" };
}
