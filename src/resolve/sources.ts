import { type Repository, unfinishedOperation } from "../git/repository.js";
import { isUtf8 } from "../git/run.js";
import { otherSide, type Side, type Version, type Versions } from "../merge/model/sides.js";
import { readState } from "../store/files.js";
import type { ConflictedFile } from "./model.js";

/** Where a version of the conflicted files comes from. */
export interface Source {
  /** A branch, or failing that a commit's short id or "stash". */
  name?: string;
  commit?: string;
}

export function sourcesOf(repo: Repository, ours: Side): Versions<Source> {
  const operation = unfinishedOperation(repo);
  const refs = ["HEAD", "MERGE_HEAD", "REBASE_HEAD", "CHERRY_PICK_HEAD", "REVERT_HEAD", "refs/stash"];
  const [head, merged, rebased, picked, reverted, stash] = repo.commits(refs);
  const state = (name: string): string | undefined =>
    ["rebase-merge", "rebase-apply"].map((folder) => readState(repo, `${folder}/${name}`)).find(Boolean);
  const nameOf = (commit: string): string => {
    const args = ["for-each-ref", "--format=%(refname:short)", `--points-at=${commit}`, "refs/heads", "refs/remotes"];
    const names = repo.line(args).split("\n");
    return names.find((name) => name.includes("/") && !name.endsWith("/HEAD")) || names[0] || commit.slice(0, 8);
  };
  const applied = (commit: string, name: string): [Source, Source] => [{ commit, name }, { commit: `${commit}^` }];

  let [theirs, base]: Source[] = [{}, {}];
  if (merged) {
    // Git notes the name that the user gave in the merge's message.
    const given = /^Merge (?:remote-tracking branch|branch|tag) '(.+?)'$/m.exec(readState(repo, "MERGE_MSG") ?? "");
    theirs = { commit: merged, name: given?.[1] ?? nameOf(merged) };
    base = { commit: repo.optionalLine(["merge-base", "HEAD", merged]) };
  } else if (operation === "rebase" && rebased) {
    [theirs, base] = applied(rebased, /^refs\/heads\/(.+)/.exec(state("head-name") ?? "")?.[1] ?? nameOf(rebased));
  } else if (picked) [theirs, base] = applied(picked, nameOf(picked));
  else if (reverted) [theirs, base] = [{ name: `revert of ${reverted.slice(0, 8)}` }, { commit: reverted }];
  else if (stash && ours === "remote") [theirs, base] = applied(stash, "stash");

  const onto = state("onto");
  const own = { commit: head, name: repo.branch() ?? (onto ? nameOf(onto) : undefined) };
  return { base, [ours]: own, [otherSide(ours)]: theirs } as Versions<Source>;
}

/** Who last changed a version of the file, and on which day. Undefined if no commit is known to hold it. */
export function lastChange(
  repo: Repository,
  file: ConflictedFile,
  version: Version,
  { commit }: Source,
): { author: string; date: string } | undefined {
  if (!commit || !isUtf8(file.path)) return undefined;
  const id = repo.objectId(`${commit}:${file.path}`);
  if (!id || id !== file.stages[version]?.id) return undefined;
  const format = ["--no-show-signature", "--format=%aN%n%ad", "--date=format-local:%Y-%m-%d %H:%M"];
  const [author, date] = repo
    .line(["--literal-pathspecs", "log", "-1", ...format, commit, "--", file.path])
    .split("\n");
  return { author, date };
}
