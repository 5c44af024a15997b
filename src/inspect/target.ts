import type { Repository } from "../git/repository.js";
import { mergeBasesOf } from "../git/store.js";
import { SteadystateError } from "../merge/model/errors.js";
import { readSources } from "../store/watermark.js";

/** What a preview merges into the work tree. */
export interface Target {
  from: string;
  commit: string;
  bases: string[];
  /** Whether the base is the watermark's record for this ref. */
  isHub: boolean;
}

/** Finds the ref, by default the upstream, and its bases. Throws `E412` if it has none and `needsBase`. */
export function findTarget(repo: Repository, ref: string | undefined, needsBase: boolean): Target {
  const from = ref ?? repo.upstream();
  if (!from)
    throw new SteadystateError(
      "E_INPUT",
      "this branch has no upstream to compare with",
      "Name one: steadystate preview <branch>",
    );
  const commit = repo.requireCommit(from);
  const { bases, isHub } = chooseBases(repo, from, commit);
  if (bases.length === 0 && needsBase) {
    const record = `or record the commit that the files were copied from: steadystate watermark --set <commit> --from ${from}`;
    throw new SteadystateError(
      "E412",
      `there is no base: '${from}' shares no history with this branch`,
      `Let one side win every clash with --force-local or --force-remote, ${record}`,
    );
  }
  return { from, commit, bases, isHub };
}

/** The newest commits that both sides really have. A record for a hub counts until shared history overtakes it. */
function chooseBases(repo: Repository, from: string, commit: string): Pick<Target, "bases" | "isHub"> {
  const head = repo.commit("HEAD");
  const bases = head ? mergeBasesOf(repo, head, [commit]) : [];
  const recorded = readSources(repo).get(from);
  if (!recorded) return { bases, isHub: false };
  const source = repo.commit(recorded);
  if (!source) {
    throw new SteadystateError(
      "E413",
      `the base recorded for '${from}', ${recorded}, is not in this repository`,
      `Fetch it, or forget it: steadystate watermark --reset --from ${from}`,
    );
  }
  return bases.some((base) => repo.isAncestor(source, base))
    ? { bases, isHub: false }
    : { bases: [source], isHub: true };
}
