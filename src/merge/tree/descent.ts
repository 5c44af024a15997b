import { decodeLegacy, sameBytes } from "../encoding.js";
import { mergeFile } from "../file.js";
import { contentOf, isRegular, sameContent, sameFile, type TreeFile } from "./snapshot.js";

type File = TreeFile | undefined;

/**
 * Which of two versions `file` grew from. A wrong `newer` would undo someone's change, so it is only said of a file
 * that has all of that change. A wrong `older` at worst brings back what its owner took out.
 */
export function grewFrom(older: File, newer: File, file: File): "older" | "newer" | "unknown" {
  if (sameFile(file, newer)) return "newer";
  if (sameFile(file, older) || !isRegular(file) || !isRegular(newer) || (older && !isRegular(older))) return "older";
  if (older && older.mode !== newer?.mode && file?.mode === older.mode) return "older";
  if (sameContent(older, newer)) return "newer";

  const [base, remote, local] = [older, newer, file].map(contentOf);
  const [change, edit] = [remote, local].map((content) => wordsGained(base, content));
  let [had, lacked] = [0, 0];
  for (const [word, count] of change) {
    const shared = Math.min(Math.abs(count), Math.max(0, (edit.get(word) ?? 0) * Math.sign(count)));
    had += shared;
    lacked += Math.abs(count) - shared;
  }
  if (lacked > 0) return had < lacked ? "older" : "unknown";
  // Counting words misses a change of their order or layout, and the same words in another place.
  const rest = mergeFile({ base, local, remote }, { engine: "text", overlap: "conflict", resolution: "local" });
  return had > 0 && sameBytes(rest.content, local) ? "newer" : "unknown";
}

/** How many more times `to` has each word than `from`. */
function wordsGained(from: Uint8Array, to: Uint8Array): Map<string, number> {
  const gained = new Map<string, number>();
  const count = (content: Uint8Array, step: number): void => {
    for (const [word] of decodeLegacy(content).matchAll(/[\w\x80-\xff]+|\S/g))
      gained.set(word, (gained.get(word) ?? 0) + step);
  };
  count(from, -1);
  count(to, 1);
  return gained;
}
