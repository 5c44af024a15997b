import { attributesOf } from "../git/attributes.js";
import type { Repository } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { driverName } from "../merge/model/policy.js";
import { runnable } from "../report/command-name.js";
import { printable } from "../report/escape.js";
import { statePath } from "../store/files.js";

// Git takes the rules from the branch that it merges into, so one that is older than the install has none.

const SAMPLES = ["a.md", "a.json", "a.yaml"];
const MERGING_DRIVERS: readonly unknown[] = [driverName("text"), driverName("keyed")];

export const NO_RULES = "this branch has no rules, so git merges into it by lines";
export const TO_GET_RULES = "Run `steadystate install` on it and commit .gitattributes, or rebase it.";

/** Whether the attributes send the usual files to our drivers. `hooks/hook.sh` asks the same. */
export function hasRules(git: Git): boolean {
  const attributes = attributesOf(git, SAMPLES);
  return SAMPLES.some((path) => attributes(path).merge?.startsWith("steadystate"));
}

/** Whether personal or global rules hold, whichever branch is checked out. */
export function hasRulesOnAllBranches(repo: Repository): boolean {
  const withoutTree = repo.with({ GIT_INDEX_FILE: statePath(repo, "no-index") });
  return withoutTree.line(["check-attr", "--cached", "merge", "--", ...SAMPLES]).includes("steadystate");
}

export function afterSwitch(repo: Repository): string[] {
  return hasRules(repo) ? [] : [NO_RULES, `  ${runnable(TO_GET_RULES)}`];
}

/** Names the files that git merged by lines in the very merge that brought the rules. */
export function mergedWithoutRules(repo: Repository, startedAt: string): string[] {
  if (repo.optionalLine(["cat-file", "blob", `${startedAt}:.gitattributes`])?.includes("steadystate")) return [];
  if (hasRulesOnAllBranches(repo) || repo.commit("HEAD^") !== startedAt) return [];
  const merged = repo.fields(["diff-tree", "-r", "-c", "--name-only", "--no-commit-id", "-z", "HEAD"]);
  const attributes = attributesOf(repo, merged);
  const ours = merged.filter((path) => MERGING_DRIVERS.includes(attributes(path).merge));
  if (ours.length === 0 || !repo.commit("HEAD^2")) return [];
  return [
    "the branch had no rules before this merge, so git merged by lines:",
    ...ours.map((path) => `  ${printable(path)}`),
    runnable("`steadystate replay --limit 1` compares that with a merge by the rules"),
  ];
}
