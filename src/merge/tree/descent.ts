import { Comparison, wholeOf } from "../diff/comparison.js";
import { myers } from "../diff/myers.js";
import { numberItems } from "../diff/numbering.js";
import { decode } from "../encoding/encoding.js";
import { hasCode } from "../model/errors.js";
import { MAX_FILE_BYTES } from "../model/limits.js";
import { contentOf, isRegular, sameContent, sameFile, type TreeFile } from "./snapshot.js";

type File = TreeFile | undefined;
export type Descent = "older" | "newer" | "unknown";

/**
 * Which of two versions `file` grew from. A wrong `newer` would undo someone's change, so it is only said of a file
 * that has all of that change: one to which a shortest way from `older` leads through `newer`.
 */
export function grewFrom(older: File, newer: File, file: File): Descent {
  if (sameFile(file, newer)) return "newer";
  if (sameFile(file, older) || !isRegular(file) || !isRegular(newer) || (older && !isRegular(older))) return "older";
  if (older && older.mode !== newer?.mode && file?.mode === older.mode) return "older";
  if (sameContent(older, newer)) return "newer";
  const [before, after, now] = [older, newer, file]
    .map(contentOf)
    .map((content) => (content.length > MAX_FILE_BYTES ? undefined : decode(content)?.text));
  if (before === undefined || after === undefined || now === undefined) return "unknown";
  try {
    const [change, fromOlder, fromNewer] = [distance(before, after), distance(before, now), distance(after, now)];
    if (change > 0 && change + fromNewer === fromOlder) return "newer";
    const [old, gained] = [before, after].map((text) => new Set(text.split("\n")));
    const sharesLine = now.split("\n").some((line) => line.trim() !== "" && gained.has(line) && !old.has(line));
    return fromOlder < fromNewer && !sharesLine ? "older" : "unknown";
  } catch (error) {
    if (hasCode(error, "E_LIMIT")) return "unknown";
    throw error;
  }
}

/** The fewest words and marks that must be inserted or deleted to make one text the other. */
function distance(...texts: [string, string]): number {
  const { ids, distinct } = numberItems(texts.map((text) => text.match(/[\p{Script=Latin}\d]+|\S/gu) ?? []));
  const comparison = new Comparison(ids[0], ids[1], distinct);
  myers(comparison, wholeOf(ids[0], ids[1]));
  const count = (changed: Uint8Array): number => changed.reduce((sum, flag) => sum + flag, 0);
  return count(comparison.changedA) + count(comparison.changedB);
}
