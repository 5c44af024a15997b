import { groupBy } from "../basics/group.js";
import { memoised } from "../basics/memo.js";
import { fileName, foldersOf } from "../basics/paths.js";
import { decodeLegacy } from "../encoding/encoding.js";
import { MAX_FILE_BYTES } from "../model/limits.js";
import { mapVersions, otherSide, SIDES, type Side, type Versions } from "../model/sides.js";
import { disputeOver, disputeOverFolder, filesAt, joinOverlapping, type Match, type Pairing } from "./pairing.js";
import { contentOf, isLeftOut, isRegular, pathsOf, type Snapshot, sameFile, type TreeFile } from "./snapshot.js";

// The library's stand-in for git's rename detection. Where git's answer would hang on the order in which it happens to
// look at files, or on a moved folder, this gives a dispute. test/property/trees.test.ts holds it to git.

/** Git's thresholds: for any two files, and for a file that kept its name and so wins over a closer one. */
const ALIKE = 0.5;
const ALIKE_NAMESAKE = 0.75;
/** Past this many comparisons, whatever is not an exact copy is unclear. */
const MAX_COMPARISONS = 1_000_000;
const EMPTY_BLOB = "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391";

/** Pairs the files of three trees without git. `.git/` and `.worktree/` are left out. */
export function pairByLikeness(all: Versions<Snapshot>): Pairing {
  const trees = mapVersions(all, (tree) => new Map([...tree].filter(([path]) => !isLeftOut(path))));
  const [local, remote] = [new Renames(trees, "local").find(), new Renames(trees, "remote").find()];
  const found = { local, remote };
  const renamed: Match[] = [];
  const disputed: string[][] = [];
  for (const from of new Set([...local.targets.keys(), ...remote.targets.keys()])) {
    if (!SIDES.some((side) => found[side].targets.has(from) && found[side].isTouched(from))) continue;
    const names = [...new Set(SIDES.flatMap((side) => found[side].targets.get(from) ?? []))];
    const [path] = names;
    const files = mapVersions(trees, (tree) => tree.get(from) ?? tree.get(path));
    const isPlain = (side: Side): boolean =>
      !found[side].unclear.has(from) &&
      found[side].targets.has(from) === trees[side].has(path) &&
      found[side].targets.has(from) !== trees[side].has(from) &&
      isRegular(files[side]) === isRegular(files.base);
    if (names.length === 1 && SIDES.every(isPlain)) renamed.push({ path, files, renamedFrom: from });
    else disputed.push([from, ...names]);
  }
  // A rename onto a name that is in dispute is a part of that dispute.
  const namesOf = ({ path, renamedFrom = path }: Match): string[] => [renamedFrom, path];
  const inDispute = new Set(disputed.flat());
  const groups = joinOverlapping([...disputed, ...renamed.filter(({ path }) => inDispute.has(path)).map(namesOf)]);
  const done = new Set([...groups.flat(), ...renamed.flatMap(namesOf)]);
  const others = pathsOf(trees.base, trees.local, trees.remote).filter((path) => !done.has(path));
  return {
    trees: all,
    matches: [
      ...renamed.filter(({ path }) => !inDispute.has(path)),
      ...others.map((path) => ({ path, files: filesAt(trees, path) })),
    ],
    disputes: [
      ...groups.map((names) => disputeOver(trees, names)),
      ...SIDES.flatMap((side) => found[side].leftBehind()).map((path) => disputeOverFolder(trees, path)),
    ],
  };
}

/** The paths whose content `pairByLikeness` compares. */
export function renameCandidates(trees: Versions<Snapshot>): string[] {
  return SIDES.flatMap((side) => Object.values(new Renames(trees, side).candidates()).flat());
}

/** What one side renamed. */
class Renames {
  /** By old path: the new one, or for an unclear rename each that it may be. */
  readonly targets = new Map<string, string[]>();
  readonly unclear = new Set<string>();
  private readonly base: Snapshot;
  private readonly own: Snapshot;
  private readonly other: Snapshot;
  private readonly gone: string[];
  private readonly added: string[];
  /** By folder that this side no longer has: what the other side added to it. */
  private readonly orphans: Map<string, { path: string }[]>;

  constructor(trees: Versions<Snapshot>, side: Side) {
    [this.base, this.own, this.other] = [trees.base, trees[side], trees[otherSide(side)]];
    const onlyIn = (tree: Snapshot, lacking: Snapshot): string[] =>
      [...tree].flatMap(([path, file]) => (lacking.has(path) || isEmpty(file) ? [] : [path])).sort();
    this.gone = onlyIn(this.base, this.own);
    this.added = onlyIn(this.own, this.base);
    const kept = new Set(this.gone.length > 0 ? [...this.own.keys()].flatMap(foldersOf) : []);
    const removed = new Set(this.gone.flatMap(foldersOf).filter((folder) => !kept.has(folder)));
    const orphans = [...this.other.keys()]
      .filter((path) => !this.base.has(path))
      .flatMap((path) => foldersOf(path).flatMap((folder) => (removed.has(folder) ? [{ folder, path }] : [])));
    this.orphans = groupBy(orphans, ({ folder }) => folder);
    this.pairCopies();
  }

  /** A rename of a file that the other side left alone merges as the deletion and the addition that it consists of. */
  isTouched(path: string): boolean {
    const [file, now] = [this.base.get(path) as TreeFile, this.other.get(path)];
    // A virtual base has no id to compare with that of a file in the repository.
    return !!file.id !== !!now?.id || !!file.bases || !sameFile(file, now);
  }

  /** What is left to be paired by likeness. */
  candidates(): { sources: string[]; targets: string[] } {
    const matters = (path: string): boolean =>
      this.isTouched(path) || foldersOf(path).some((folder) => this.orphans.has(folder));
    const sources = this.gone.filter(
      (path) => (!this.targets.has(path) || this.unclear.has(path)) && isRegular(this.base.get(path)) && matters(path),
    );
    const taken = new Set([...this.targets].flatMap(([from, names]) => (this.unclear.has(from) ? [] : names)));
    const targets = this.added.filter(
      (path) => sources.length > 0 && !taken.has(path) && isRegular(this.own.get(path)),
    );
    return { sources, targets };
  }

  find(): this {
    const { sources, targets } = this.candidates();
    if (sources.length * targets.length > MAX_COMPARISONS) for (const from of sources) this.doubt(from, targets);
    else this.pairAlike(sources, targets);
    return this;
  }

  /** The other side's new files in folders from which this side moved files and removed the rest. */
  leftBehind(): string[] {
    const folders = new Set([...this.targets.keys()].flatMap(foldersOf));
    return [...new Set([...folders].flatMap((folder) => this.orphans.get(folder) ?? []).map(({ path }) => path))];
  }

  /** Git gives each new file in turn the first old one with its content, a namesake before any other. */
  private pairCopies(): void {
    const keyIn = (tree: Snapshot) => (path: string) => {
      const file = tree.get(path) as TreeFile;
      return `${isRegular(file) || file.mode} ${file.id ?? decodeLegacy(contentOf(file))}`;
    };
    if (this.gone.length === 0) return;
    const copies = groupBy(this.added, keyIn(this.own));
    for (const [key, sources] of groupBy(this.gone, keyIn(this.base))) {
      const targets = copies.get(key) ?? [];
      const [byName, free] = [groupBy(sources, fileName), new Set(sources)];
      const hasOneNamesake = (to: string): boolean => byName.get(fileName(to))?.length === 1;
      // Git's order is that of the names only within one folder.
      const isClear =
        (inOneFolder(sources) && inOneFolder(targets)) ||
        (targets.every(hasOneNamesake) && new Set(targets.map(fileName)).size === targets.length);
      if (!isClear) for (const from of sources) this.doubt(from, targets);
      for (const to of isClear ? targets : []) {
        const [first] = free;
        const from = byName.get(fileName(to))?.find((path) => free.has(path)) ?? first;
        if (free.delete(from)) this.targets.set(from, [to]);
      }
    }
  }

  private pairAlike(sources: readonly string[], targets: readonly string[]): void {
    const profile = memoised((file: TreeFile | undefined) => bytesByLine(contentOf(file)));
    const likeness = (old: TreeFile | undefined, file: TreeFile | undefined): number => {
      const [smaller, larger] = [contentOf(old).length, contentOf(file).length].sort((a, b) => a - b);
      if (smaller < larger * ALIKE || larger > MAX_FILE_BYTES) return 0;
      let shared = 0;
      for (const [line, bytes] of profile(old)) shared += Math.min(bytes, profile(file).get(line) ?? 0);
      return shared / larger;
    };
    const unpaired = this.gone.filter((path) => !this.targets.has(path) || this.unclear.has(path));
    const namesakes = groupBy([...unpaired, ...targets], fileName);
    const pairs = sources
      .flatMap((from) =>
        targets.flatMap((to) => {
          const score = likeness(this.base.get(from), this.own.get(to));
          const isNamesake = score >= ALIKE_NAMESAKE && fileName(from) === fileName(to);
          const comesFirst = isNamesake && namesakes.get(fileName(to))?.length === 2;
          return score >= ALIKE ? [{ from, to, score, isNamesake, comesFirst }] : [];
        }),
      )
      .sort((a, b) => Number(b.comesFirst) - Number(a.comesFirst) || b.score - a.score);

    const byPath = [groupBy(pairs, ({ from }) => from), groupBy(pairs, ({ to }) => to)];
    const doubted = new Set([...this.unclear].flatMap((from) => [from, ...(this.targets.get(from) ?? [])]));
    const taken = new Set<string>();
    const isFree = ({ from, to }: { from: string; to: string }): boolean => !taken.has(from) && !taken.has(to);
    for (const pair of pairs) {
      if (!isFree(pair)) continue;
      const { from, to } = pair;
      const isRival = (other: typeof pair): boolean =>
        other !== pair && isFree(other) && (other.isNamesake || other.score >= pair.score);
      const hasRival = !pair.comesFirst && [byPath[0].get(from), byPath[1].get(to)].some((list) => list?.some(isRival));
      if (hasRival || doubted.has(from) || doubted.has(to)) {
        this.doubt(from, [...(this.targets.get(from) ?? []), to]);
        doubted.add(from).add(to);
      } else {
        this.targets.set(from, [to]);
        taken.add(from).add(to);
      }
    }
  }

  private doubt(from: string, targets: readonly string[]): void {
    if (targets.length === 0) return;
    this.targets.set(from, [...targets]);
    this.unclear.add(from);
  }
}

/** Git pairs no empty files. */
function isEmpty(file: TreeFile): boolean {
  return file.id === EMPTY_BLOB || file.content?.length === 0;
}

function inOneFolder(paths: readonly string[]): boolean {
  return new Set(paths.map((path) => foldersOf(path).at(-1))).size <= 1;
}

/** Long lines count in pieces of 64 bytes, so that an edit at the end of one does not hide the rest. */
function bytesByLine(content: Uint8Array): Map<string, number> {
  const bytes = new Map<string, number>();
  const text = content.subarray(0, 8000).includes(0)
    ? decodeLegacy(content)
    : decodeLegacy(content).replaceAll("\r\n", "\n");
  for (const [piece] of text.matchAll(/[^\n]{0,63}\n|[^\n]{1,64}/g))
    bytes.set(piece, (bytes.get(piece) ?? 0) + piece.length);
  return bytes;
}
