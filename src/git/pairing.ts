import { groupBy } from "../merge/basics/group.js";
import { conflictType } from "../merge/model/result.js";
import { decide, mapVersions, SIDES, type Versions } from "../merge/model/sides.js";
import {
  disputeOver,
  disputeOverFolder,
  type Files,
  filesAt,
  joinOverlapping,
  type Match,
  type NameDispute,
  type Pairing,
} from "../merge/tree/pairing.js";
import { pathsOf, type Snapshot, sameFile, type TreeFile } from "../merge/tree/snapshot.js";
import type { GitsMerge } from "./merge-tree.js";

/** Git keeps a file that has no room at its path under a name of its own making. */
const MOVED_ASIDE = /file\/directory|distinct modes/;
const OVER_NAMES = /rename\/rename|rename\/delete|rename involved/;
const IN_MOVED_FOLDER = /directory rename suggested/;
/** The stages say all that there is to say about these. */
const OVER_CONTENT = /contents|binary|modify\/delete|submodule/;

/** Reads a merge in which git left every merge of contents as a conflict. `result` is its tree, at the paths of `trees`. */
export function pairingOf(merge: GitsMerge, trees: Versions<Snapshot>, result: Snapshot): Pairing {
  const conflicts = merge.messages.filter(({ type }) => type.startsWith("CONFLICT") && !OVER_CONTENT.test(type));
  const pathsIn = (kind: RegExp): string[][] =>
    conflicts.flatMap(({ type, paths }) => (kind.test(type) ? [paths] : []));
  const stages = new Map(merge.stages);
  const merged = new Map(result);
  for (const { type, paths } of conflicts.filter((each) => MOVED_ASIDE.test(each.type))) {
    const [path, ...aside] = type.includes("directory") ? paths.toReversed() : paths;
    for (const name of aside.filter((each) => stages.has(each))) {
      stages.set(path, { ...stages.get(path), ...stages.get(name) });
      for (const map of [stages, merged]) map.delete(name);
    }
  }

  const clashing = new Set(pathsIn(OVER_NAMES).flat());
  const moves = pathsIn(IN_MOVED_FOLDER);
  const groups = joinOverlapping([...pathsIn(OVER_NAMES), ...moves.filter(([to]) => clashing.has(to))]);
  const disputes = groups.map((names) => disputeOver(trees, names));
  const matches = matchesOf(trees, merged, stages, new Set(groups.flat()));
  for (const [to, from] of moves) {
    const moved = matches.get(to);
    if (!moved) continue;
    disputes.push(disputeOverFolder(trees, from, moved));
    for (const path of [to, from]) matches.delete(path);
  }

  // What is left has no choices: a folder that was split, two folders moved into one, or a kind that git gains later.
  const isKnown = (type: string): boolean => [MOVED_ASIDE, OVER_NAMES, IN_MOVED_FOLDER].some((kind) => kind.test(type));
  for (const { type, paths } of conflicts.filter((each) => !isKnown(each.type)))
    disputes.push({
      path: paths.at(-1) ?? "",
      type: "modify_modify",
      hint: `git reports ${type.replace(/^CONFLICT ?/, "a conflict ")}`,
    });
  for (const match of matches.values()) disputes.push(...lostToOtherKind(match));
  return { trees, matches: [...matches.values()], disputes };
}

/** A file that one side only renamed, while the other made it a symlink, would pass for unchanged and deleted. */
function lostToOtherKind(match: Match): NameDispute[] {
  const { files, path } = match;
  const kept = files.local ?? files.remote;
  if (match.verdict !== undefined || (files.local && files.remote) || !files.base || !sameFile(files.base, kept))
    return [];
  match.verdict = kept;
  return [{ path, type: conflictType(mapVersions(files, Boolean)) }];
}

function matchesOf(
  trees: Versions<Snapshot>,
  merged: Snapshot,
  stages: GitsMerge["stages"],
  disputed: ReadonlySet<string>,
): Map<string, Match> {
  const all = [...new Set([...pathsOf(...Object.values(trees), merged), ...stages.keys()])];
  const paths = all.filter((path) => !disputed.has(path));
  // Git does not say what it renamed. The old name is only for the report, and is found by its content.
  const vanished = paths.filter((path) => !merged.has(path) && !stages.has(path));
  const byId = mapVersions(trees, (tree) => groupBy(vanished, (path) => tree.get(path)?.id ?? ""));
  const renamed = new Set<string | undefined>();
  const oldName = (path: string, files: readonly (TreeFile | undefined)[]): string | undefined => {
    const name = [...SIDES, "base" as const]
      .filter((version) => !trees[version].has(path))
      .flatMap((version) => files.flatMap((file) => (file?.id && byId[version].get(file.id)) || []))
      .find((each) => !renamed.has(each));
    renamed.add(name);
    return name;
  };

  const matchAt = (path: string): Match => {
    const staged = stages.get(path);
    if (staged) {
      const files: Files = { base: staged.base, local: staged.local, remote: staged.remote };
      return { path, files, renamedFrom: files.base && oldName(path, Object.values(files)) };
    }
    const [files, verdict] = [filesAt(trees, path), merged.get(path) ?? null];
    const side = decide(files, sameFile);
    if (!verdict || files.base || (side && sameFile(files[side], verdict))) return { path, files, verdict };
    const renamedFrom = oldName(path, [verdict, files.local, files.remote]);
    const followed = mapVersions(trees, (tree) => tree.get(path) ?? tree.get(renamedFrom ?? path));
    return { path, files: followed, renamedFrom, verdict };
  };
  const matches = paths.map(matchAt);
  return new Map(matches.flatMap((match) => (renamed.has(match.path) ? [] : [[match.path, match]])));
}
