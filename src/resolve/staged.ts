import { attributesOf } from "../git/attributes.js";
import { blobsNamed } from "../git/objects.js";
import { type Repository, unfinishedOperation } from "../git/repository.js";
import { readStages, type Stages } from "../git/stages.js";
import { strayMarker } from "./by-hand.js";

const SOURCES = ["HEAD", "MERGE_HEAD", "REBASE_HEAD", "CHERRY_PICK_HEAD"];

/**
 * The files that were staged with conflict markers, as by `git add -A`, which git takes for finished. Each has the
 * stages of its conflict if git remembers them, and otherwise none.
 */
export function stagedWithMarkers(repo: Repository): Map<string, Stages> {
  const remembered = readStages(repo, "resolve-undo");
  const isUnfinished = unfinishedOperation(repo) !== undefined;
  if ((remembered.size === 0 && !isUnfinished) || !repo.commit("HEAD")) return new Map();
  const changed = ["diff-index", "--cached", "--diff-filter=AM", "--name-only", "-z", "HEAD", "--"];
  // Git cannot search UTF-16, so those that were in conflict are all read.
  const marked = new Set(isUnfinished ? repo.fields(changed.toSpliced(1, 0, "-G^(<<<<<<<|>>>>>>>)")) : []);
  const paths = repo
    .fields(changed)
    .filter((path) => (marked.has(path) || remembered.has(path)) && !path.includes("\n"));
  if (paths.length === 0) return new Map();

  const attributes = attributesOf(repo, paths);
  const namesOf = (path: string): string[] => {
    const { ours, theirs } = remembered.get(path) ?? {};
    const sides = [ours, theirs].flatMap((stage) => stage?.id ?? []);
    return sides.length > 0 ? sides : SOURCES.map((commit) => `${commit}:${path}`);
  };
  const staged = blobsNamed(
    repo,
    paths.map((path) => `:0:${path}`),
  );
  const hasMarker = (path: string, at: number): boolean => {
    const content = staged[at] ?? new Uint8Array();
    const size = Number(attributes(path)["conflict-marker-size"]) || 7;
    const sources = (): Uint8Array[] => blobsNamed(repo, namesOf(path)).filter((each) => each !== undefined);
    return !!strayMarker(content, [], size) && !!strayMarker(content, sources(), size);
  };
  return new Map(paths.filter(hasMarker).map((path) => [path, remembered.get(path) ?? {}]));
}
