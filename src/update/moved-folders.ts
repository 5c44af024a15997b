import type { TreeConflict } from "../library/trees.js";
import { fileName, foldersOf } from "../merge/paths.js";
import { WHOLE_FILE } from "../merge/result.js";
import { otherSide, SIDES, type Side, type Versions } from "../merge/sides.js";
import type { Snapshot } from "../merge/tree/snapshot.js";

/**
 * Files that one side added to a folder which the other side moved away. The tree merge leaves them under the old name.
 * Git stops and asks, and so must a merge that nobody looks at.
 */
export function addedToMovedFolders(
  trees: Versions<Snapshot>,
  hasFolder: (side: Side, folder: string) => boolean,
): TreeConflict[] {
  return SIDES.flatMap((mover) => {
    const added = [...trees[otherSide(mover)].keys()].filter(
      (path) => !trees.base.has(path) && !trees[mover].has(path),
    );
    const sources = foldersMovedFrom(trees.base, trees[mover]);
    const gone = new Set(
      [...new Set(added.flatMap(foldersOf))].filter((folder) => sources.has(folder) && !hasFolder(mover, folder)),
    );
    const type = mover === "local" ? "delete_modify" : "modify_delete";
    const conflict = { path: WHOLE_FILE, type, hint: `it is new, in a folder that ${mover} has moved` } as const;
    return added
      .filter((path) => foldersOf(path).some((folder) => gone.has(folder)))
      .map((path) => ({ path, type, conflicts: [conflict] }));
  });
}

/** The folders that lost a file whose name or content has turned up elsewhere. */
function foldersMovedFrom(base: Snapshot, side: Snapshot): Set<string> {
  const arrived = new Set([...side].flatMap(([path, { id }]) => (base.has(path) ? [] : [fileName(path), id ?? ""])));
  const moved = [...base].filter(
    ([path, { id }]) => !side.has(path) && (arrived.has(fileName(path)) || arrived.has(id ?? "")),
  );
  return new Set(moved.flatMap(([path]) => foldersOf(path)));
}
