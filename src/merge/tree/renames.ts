import { ALIKE } from "../diff/pairs.js";
import { decodeLegacy } from "../encoding.js";
import { MAX_FILE_BYTES } from "../limits.js";
import { memoised } from "../memo.js";
import { fileName } from "../paths.js";
import { otherSide, type Side, type Versions } from "../sides.js";
import { contentOf, isRegular, type Snapshot, sameContent, sameFile, type TreeFile } from "./snapshot.js";

/** Past this many comparisons only renames without an edit are found. */
const MAX_COMPARISONS = 1_000_000;

/**
 * What a side may have renamed, and to what. A rename matters only if the other side touched the old path too;
 * otherwise it merges as the deletion and the addition that it consists of.
 */
export function renameCandidates(trees: Versions<Snapshot>, side: Side): { sources: string[]; targets: string[] } {
  const other = trees[otherSide(side)];
  const gone = [...trees.base].filter(([path, file]) => isRegular(file) && !trees[side].has(path));
  const isTouched = ([path, file]: [string, TreeFile]): boolean =>
    !file.id || file.id !== other.get(path)?.id || file.mode !== other.get(path)?.mode;
  const sources = gone.filter(isTouched).map(([path]) => path);
  if (sources.length === 0) return { sources, targets: [] };
  const plainlyMoved = new Set(gone.filter((entry) => !isTouched(entry)).map(([, file]) => file.id));
  for (const path of sources) plainlyMoved.delete(trees.base.get(path)?.id);
  const targets = [...trees[side]].filter(
    ([path, file]) => isRegular(file) && !trees.base.has(path) && !plainlyMoved.has(file.id),
  );
  return { sources, targets: targets.map(([path]) => path) };
}

/** New paths by old path. As in git, a file was renamed if a new one shares at least half of its lines' bytes. */
export function findRenames(trees: Versions<Snapshot>, side: Side): Map<string, string> {
  const candidates = renameCandidates(trees, side);
  const sources = candidates.sources.filter((path) => {
    const file = trees.base.get(path);
    return contentOf(file).length > 0 && (file?.bases || !sameFile(file, trees[otherSide(side)].get(path)));
  });
  const compares = sources.length * candidates.targets.length <= MAX_COMPARISONS;
  const profile = memoised((file: TreeFile | undefined) => bytesByLine(contentOf(file)));
  const likeness = (old: TreeFile | undefined, file: TreeFile | undefined): number => {
    if (sameContent(old, file)) return 2;
    const [smaller, larger] = [contentOf(old).length, contentOf(file).length].sort((a, b) => a - b);
    if (!compares || smaller < larger * ALIKE || larger > MAX_FILE_BYTES) return 0;
    let shared = 0;
    for (const [line, bytes] of profile(old)) shared += Math.min(bytes, profile(file).get(line) ?? 0);
    return shared / larger;
  };

  const pairs = sources.flatMap((from) =>
    candidates.targets.flatMap((to) => {
      const score = likeness(trees.base.get(from), trees[side].get(to));
      return score >= ALIKE ? [{ from, to, score: score + (fileName(from) === fileName(to) ? 0.001 : 0) }] : [];
    }),
  );
  const renames = new Map<string, string>();
  const taken = new Set<string>();
  for (const { from, to } of pairs.sort((a, b) => b.score - a.score)) {
    if (renames.has(from) || taken.has(to)) continue;
    renames.set(from, to);
    taken.add(to);
  }
  return renames;
}

/** Long lines count in pieces of 64 bytes, so that an edit at the end of one does not hide the rest. */
function bytesByLine(content: Uint8Array): Map<string, number> {
  const bytes = new Map<string, number>();
  for (const [piece] of decodeLegacy(content).matchAll(/[^\n]{0,63}\n|[^\n]{1,64}/g)) {
    const line = piece.replace("\r\n", "\n");
    bytes.set(line, (bytes.get(line) ?? 0) + piece.length);
  }
  return bytes;
}
