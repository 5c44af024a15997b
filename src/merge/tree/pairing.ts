import { foldersOf } from "../basics/paths.js";
import { type ConflictType, conflictType } from "../model/result.js";
import { decide, mapVersions, otherSide, SIDES, type Side, type Versions } from "../model/sides.js";
import { FOLDER_MODE, type Snapshot, SUBMODULE_MODE, type TreeFile } from "./snapshot.js";

export type Files = Versions<TreeFile | undefined>;

/** Which files of three trees belong together. Git works that out, or where there is no git, `renames.ts`. */
export interface Pairing {
  trees: Versions<Snapshot>;
  matches: Match[];
  disputes: NameDispute[];
}

/** The versions of one file, and the path that their merge gets. */
export interface Match {
  path: string;
  files: Files;
  renamedFrom?: string;
  /** The result, where git needed no merge of contents to find it. Null for no file. */
  verdict?: TreeFile | null;
}

/** The sides disagree about where files belong. */
export interface NameDispute {
  /** What it is reported as. */
  path: string;
  type: ConflictType;
  hint?: string;
  /** What each choice makes of it. Without these every choice leaves the files where they are. */
  choices?: Record<Side | "both", Match[]>;
}

export function filesAt(trees: Versions<Snapshot>, path: string): Files {
  return mapVersions(trees, (tree) => tree.get(path));
}

/** The paths whose policy, and the files whose content, the merge of a pairing may look at. Ids decide the rest. */
export function needsOf({ matches, disputes }: Pairing): { paths: string[]; files: TreeFile[] } {
  const byId = (a?: TreeFile, b?: TreeFile): boolean =>
    a === b || (a?.id !== undefined && a.id === b?.id && a.mode === b.mode);
  const all = [...matches, ...disputes.flatMap(({ choices = {} }) => Object.values<Match[]>(choices).flat())];
  const open = all.filter(
    ({ files, verdict }) =>
      verdict === undefined && (!decide(files, byId) || Object.values(files).some((file) => file && !file.id)),
  );
  const folders = new Set(all.flatMap(({ path }) => foldersOf(path)));
  const paths = [...open, ...disputes, ...all.filter(({ path }) => folders.has(path))].map(({ path }) => path);
  return { paths: [...new Set(paths)], files: unread(open.map(({ files }) => files)) };
}

/** Those of the files that have a content which is not loaded yet. */
export function unread(lists: readonly Files[]): TreeFile[] {
  const files = lists.flatMap((each) =>
    Object.values(each).flatMap((file) => (file ? [file, ...(file.bases ?? [])] : [])),
  );
  return [...new Set(files)].filter(({ content, mode }) => !content && mode !== SUBMODULE_MODE && mode !== FOLDER_MODE);
}

/** The file that each of `sides` has at a path, as if it were new there. */
function asHeldBy(trees: Versions<Snapshot>, sides: readonly Side[], path: string): Match {
  return {
    path,
    files: mapVersions(trees, (tree, version) => (sides.includes(version as Side) ? tree.get(path) : undefined)),
  };
}

/** For renames that clash with each other or with a deletion. The side that wins keeps all the names as it has them. */
export function disputeOver(trees: Versions<Snapshot>, names: readonly string[]): NameDispute {
  const held = (...sides: Side[]): Match[] => names.map((name) => asHeldBy(trees, sides, name));
  return {
    path: names.find((name) => trees.base.has(name)) ?? names[0],
    type: conflictType(mapVersions(trees, (tree) => names.some((name) => tree.has(name)))),
    choices: { local: held("local"), remote: held("remote"), both: held(...SIDES) },
  };
}

/** For a file that one side put at `path`, in a folder that the other moved. `moved` is the file after following it. */
export function disputeOverFolder(trees: Versions<Snapshot>, path: string, moved?: Match): NameDispute {
  const mover = trees.local.has(path) ? "remote" : "local";
  const type = mover === "local" ? "delete_modify" : "modify_delete";
  const hint = `it is new, in a folder that ${mover} has moved`;
  if (!moved) return { path, type, hint };
  const stays = trees[mover].has(moved.path)
    ? [asHeldBy(trees, [otherSide(mover)], path), asHeldBy(trees, [mover], moved.path)]
    : [{ ...moved, path }];
  return {
    path,
    type,
    hint: `${hint}, and would become ${moved.path}`,
    choices: { local: stays, remote: stays, [mover]: [moved], both: [moved] },
  };
}

/** Joins the lists that have a name in common. */
export function joinOverlapping(lists: readonly (readonly string[])[]): string[][] {
  const groupOf = new Map<string, string[]>();
  for (const list of lists) {
    const group = [...new Set(list.flatMap((name) => groupOf.get(name) ?? name))];
    for (const name of group) groupOf.set(name, group);
  }
  return [...new Set(groupOf.values())];
}
