import { origins } from "../merge/diff/diff.js";
import { countLineEnds, splitLines } from "../merge/diff/lines.js";
import { frontMatterLength } from "../merge/document/read/document.js";
import { textIn } from "../merge/encoding/encoding.js";
import { mergeFile } from "../merge/file.js";
import { withoutShared } from "../merge/markers/printer.js";
import type { MarkedConflict } from "../merge/markers/reader.js";
import type { Conflict } from "../merge/model/result.js";
import { mapVersions, SIDES, type Versions } from "../merge/model/sides.js";
import { textConflict } from "../merge/text/draft.js";
import { mergeTextVersions, settleText } from "../merge/text/merge.js";
import { readMergedBases } from "../merge/text/merged-bases.js";
import type { Conflicts, Subject } from "./model.js";

/** A file with markers is a list of these. */
export type Part = string | MarkedConflict;

interface Hunk {
  conflict: Conflict;
  versions: Versions<string>;
  isFrontMatter: boolean;
}

/** Settles each pair of markers on its own. This works whoever wrote them, and whatever was edited since. */
export function conflictsByHunk(
  subject: Subject,
  parts: Part[],
  toBytes: (text: string) => Uint8Array,
  save: (content: Uint8Array, isFinished: boolean) => void,
): Conflicts {
  const hunks = describeHunks(subject, parts);
  return {
    conflicts: [...hunks.values()].map(({ conflict }) => conflict),
    syntax: "text",
    settle(choices) {
      const open: Conflict[] = [];
      const values = new Map<Conflict, string>();
      const texts = parts.map((part) => {
        if (typeof part === "string") return part;
        const hunk = hunks.get(part) as Hunk;
        const choice = choices.get(hunk.conflict.path);
        // Both sides' lines would give front matter a key twice.
        if (choice === undefined || (choice === "both" && hunk.isFrontMatter)) {
          open.push(hunk.conflict);
          return part.source;
        }
        const text = settleText(hunk.versions, choice, depthFor(subject, part, hunk));
        values.set(hunk.conflict, text);
        return part.source.endsWith("\r\n") && typeof choice === "object" ? text.replace(/\r?\n/g, "\r\n") : text;
      });
      const content = toBytes(texts.join(""));
      return {
        open,
        content,
        valueFor: (conflict) => values.get(conflict) || undefined,
        write: () => save(content, open.length === 0),
      };
    },
  };
}

/** Only prose is merged within a line. Elsewhere a side's lines are taken as they are. */
function depthFor({ policy }: Subject, part: MarkedConflict, hunk: Hunk): "words" | "lines" {
  if (policy.engine !== "text" || hunk.conflict.reason || hunk.isFrontMatter) return "lines";
  // Where our own markers hold no words that clash, they are about structure, such as one end of a move.
  const isOurs = /^<+ (?:LOCAL|REMOTE)\s/.test(part.source);
  return isOurs && !mergeTextVersions(hunk.versions, { overlap: "conflict" }).hasConflicts ? "lines" : "words";
}

/** Finds the base of each marked conflict: between its markers, in the same merge run again, or by the lines around it. */
function describeHunks({ input, policy }: Subject, parts: Part[]): Map<MarkedConflict, Hunk> {
  const { conflicts, notices } = mergeFile(input, {
    ...policy,
    engine: policy.engine === "text" ? "text" : "lines",
    overlap: policy.overlap === "conflict" ? "conflict" : "insertions",
  });
  const known = conflicts.map((conflict) => ({
    conflict,
    whole: mapVersions(conflict as Versions<unknown>, (text) => String(text ?? "")),
  }));
  const base = readMergedBases(textIn(input.base)).lines;
  const localLines = parts.flatMap((part) => splitLines(typeof part === "string" ? part : part.local));
  const inBase = origins(base, localLines);
  const frontMatterEnd = policy.engine === "text" ? frontMatterLength(localLines) : 0;

  const hunks = new Map<MarkedConflict, Hunk>();
  let [line, localLine] = [0, 0];
  for (const part of parts) {
    if (typeof part !== "string") {
      const bare = (text: string): string => text.replaceAll("\r\n", "\n");
      const matches = (sides: Versions<string>): boolean =>
        SIDES.every((side) => bare(sides[side]) === bare(part[side]));
      const again = known.find(({ whole }) => matches(whole) || matches(withoutShared(whole).sides));
      const from = (inBase.subarray(0, localLine).findLast((index) => index >= 0) ?? -1) + 1;
      const to = inBase.subarray(localLine + countLineEnds(part.local)).find((index) => index >= 0);
      const remembered = again && (matches(again.whole) ? again.whole : withoutShared(again.whole).sides).base;
      const found = part.source.endsWith("\r\n") ? remembered?.replace(/\r?\n/g, "\r\n") : remembered;
      const versions = {
        base: part.base ?? found ?? base.slice(from, to).join(""),
        local: part.local,
        remote: part.remote,
      };
      const reason = again?.conflict.reason ?? (notices.length > 0 ? conflicts[0]?.reason : undefined);
      hunks.set(part, {
        conflict: { ...textConflict(versions, line, reason), line: line + 1 },
        versions,
        isFrontMatter: localLine < frontMatterEnd,
      });
    }
    line += countLineEnds(typeof part === "string" ? part : part.source);
    localLine += countLineEnds(typeof part === "string" ? part : part.local);
  }
  return hunks;
}
