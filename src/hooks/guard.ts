import { fromUsersFolder, type Repository } from "../git/repository.js";
import { commandName } from "../report/command-name.js";
import { shortValue } from "../report/describe.js";
import { pathArgument, printable, shellPath } from "../report/escape.js";
import { type Companion, tidyCompanions } from "../store/companion.js";
import { companionName } from "../store/companion-file.js";

export interface GuardVerdict {
  allows: boolean;
  messages: string[];
}

/** Whether a commit may be made now. A JSON file with open conflicts looks finished. */
export function guardCommit(repo: Repository, hook: string): GuardVerdict {
  // Only pre-commit runs early enough for a change to the index to count.
  const { live, staged, notes } = tidyCompanions(repo, hook === "pre-commit");
  const refusals =
    live.length > 0
      ? live.flatMap(refusal)
      : staged.map(
          (name) =>
            `${printable(name)} must not be committed; run: git rm --cached -- ${pathArgument(fromUsersFolder(name))}`,
        );
  return { allows: refusals.length === 0, messages: [...notes, ...refusals] };
}

function refusal({ file, state, open, problem }: Companion): string[] {
  const name = printable(file);
  if (state === "unstaged")
    return [`${name} is settled, but not staged; run: git add -- ${pathArgument(fromUsersFolder(file))}`];
  const resolve = `${commandName()} resolve ${shellPath(fromUsersFolder(file))}`;
  return [
    `${name} has open conflicts, listed in ${printable(companionName(file))}`,
    ...(problem ? [`  ${printable(problem)}`] : []),
    ...open.flatMap((conflict) => [
      `  ${printable(conflict.path)}`,
      `    local   ${shortValue(conflict, "local", 64)}`,
      `    remote  ${shortValue(conflict, "remote", 64)}`,
    ]),
    `  To keep local:  ${resolve} --resolution=local`,
    `  To take remote: ${resolve} --resolution=remote`,
    `  To choose each: ${resolve}`,
    "  Or change the values in the file, or delete the .conflicts file.",
  ];
}
