import type { Git } from "../git/run.js";
import { driverName, GIT_DRIVERS, type GitDriver } from "../merge/model/policy.js";
import type { Action, ConfigScope } from "./actions.js";

const TITLES: Record<GitDriver, string> = {
  ancestor: "steadystate: the merge of several merge bases",
  text: "steadystate: prose by word",
  keyed: "steadystate: data files by key",
  binary: "steadystate: binary files are refused",
};

/** Set when the attributes were there before the install, as in a clone. They are then not ours to remove. */
export const INHERITED_ATTRIBUTES = "steadystate.inheritedattributes";

/** The command that git runs. It must merge even when the package is gone, so its last resort is in the line itself. */
function driverLine(driver: GitDriver, assignments: string): string {
  const launcher = '"$steadystate_home/drivers/launch.sh"';
  return [
    assignments.replaceAll("%", "%%"),
    `set -- ${driver} %O %A %B %L %P %Y`,
    `test -r ${launcher} && . ${launcher}`,
    `echo "steadystate: the package is gone (install it again); using git's line merge" >&2`,
    'a=LOCAL b=REMOTE; test -d "$(git rev-parse --git-path rebase-merge)" && a=REMOTE b=LOCAL',
    'git merge-file --marker-size="$5" -L $a -L BASE -L $b "$3" "$2" "$4" && exit',
    driver === "ancestor" ? 'test $? -gt 127 && cp "$2" "$3"; exit 1' : "exit 1",
  ].join("; ");
}

/** Our settings, in one scope or as git sees them. */
export function readSettings(git: Git, scope?: ConfigScope): Map<string, string> {
  const { stdout } = git.attempt([
    "config",
    ...(scope ? [scope] : []),
    "-z",
    "--get-regexp",
    "^(merge\\.steadystate-|steadystate\\.)",
  ]);
  const entries = stdout.toString().split("\0").slice(0, -1);
  return new Map(entries.map((entry) => [entry.split("\n")[0], entry.slice(entry.indexOf("\n") + 1)]));
}

export function planConfig(git: Git, scope: ConfigScope, assignments: string): Action[] {
  const current = readSettings(git, scope);
  return GIT_DRIVERS.flatMap((driver) => {
    // A section without `driver` is fatal to every merge, so that comes first.
    const wanted = {
      driver: driverLine(driver, assignments),
      name: TITLES[driver],
      ...(driver === "ancestor" ? {} : { recursive: driverName("ancestor") }),
    };
    return Object.entries(wanted).flatMap(([name, value]): Action[] => {
      const key = `merge.${driverName(driver)}.${name}`;
      return current.get(key) === value ? [] : [{ kind: "set", scope, key, value }];
    });
  });
}

export function planConfigRemoval(git: Git, scope: ConfigScope): Action[] {
  const sections = new Set([...readSettings(git, scope).keys()].map((key) => key.slice(0, key.lastIndexOf("."))));
  const ours = GIT_DRIVERS.map((driver) => `merge.${driverName(driver)}`);
  return [...ours, "steadystate"]
    .filter((section) => sections.has(section))
    .map((section) => ({ kind: "unset", scope, section }));
}
