import type { Git } from "../git/run.js";

export interface Branch {
  /** Such as `door` or `origin/door`. */
  name: string;
  commit: string;
}

function listed(git: Git, filters: readonly string[]): (Branch & { target: string })[] {
  const format = "--format=%(refname:short) %(objectname) %(symref:short)";
  return git
    .lines(["for-each-ref", "--sort=-committerdate", format, ...filters, "refs/heads", "refs/remotes"])
    .map((line) => line.split(" "))
    .map(([name, commit, target]) => ({ name, commit, target }));
}

/** Local and remote branches, the newest first. One that is level with another comes once. */
export function branchesOf(git: Git, ...filters: string[]): Branch[] {
  const seen = new Set<string>();
  return listed(git, filters)
    .filter(({ commit, target }) => !target && !seen.has(commit) && seen.add(commit))
    .map(({ name, commit }) => ({ name, commit }));
}

/** The branch that the others are merged into: the remote's, else one with a usual name, else the current one. */
export function defaultBranch(git: Git): Branch | undefined {
  const all = listed(git, []);
  const ofRemotes = all.flatMap(({ target }) => target || []);
  const names = [
    ...ofRemotes.filter((name) => name.startsWith("origin/")),
    ...ofRemotes,
    ...["main", "master", "trunk"].flatMap((name) => [`origin/${name}`, name]),
    git.optionalLine(["symbolic-ref", "--quiet", "--short", "HEAD"]),
  ];
  const [found] = names.flatMap((name) => all.find((branch) => branch.name === name) ?? []);
  return found && { name: found.name, commit: found.commit };
}
