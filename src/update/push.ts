import type { Git } from "../git/run.js";
import type { Destination } from "./branches.js";

export interface Push extends Destination {
  commit: string;
}

export type Refusal = { status: "moved" } | { status: "failed"; reason: string };

/**
 * Pushes to one remote in one connection, and gives the refusals by ref. Each commit must descend from its `known`.
 * The lease then forces nothing. It only keeps a branch that was deleted or reset meanwhile from being brought back.
 */
export function pushAll(git: Git, remote: string, pushes: readonly Push[]): Map<string, Refusal> {
  const { stdout, stderr } = git.attempt([
    ...["-c", `remote.${remote}.mirror=false`, "push", "--porcelain", "--no-follow-tags", "--recurse-submodules=no"],
    ...pushes.flatMap(({ ref, known }) => (known ? [`--force-with-lease=${ref}:${known}`] : [])),
    ...["--end-of-options", remote, ...pushes.map(({ commit, ref }) => `${commit}:${ref}`)],
  ]);
  // A line for each ref and each of the remote's addresses: a flag, from:to, and a summary.
  const lines = [...stdout.toString().matchAll(/^(.)\t[^:\t]*:(\S+)\t(.*)$/gm)];
  const refusals = new Map<string, Refusal>();
  for (const push of pushes) {
    const answers = lines.filter(([, , ref]) => ref === push.ref);
    const summary = answers.find(([, flag]) => flag === "!")?.[3];
    if (answers.length === 0) refusals.set(push.ref, failure(remote, stderr));
    else if (summary?.startsWith("[rejected]") || (summary && hasMoved(git, push)))
      refusals.set(push.ref, { status: "moved" });
    else if (summary)
      refusals.set(push.ref, failure(remote, [summary, ...(stderr.match(/^remote: .*/gm) ?? [])].join("\n")));
  }
  return refusals;
}

/** A remote says no in the same way whether it protects the branch or someone pushed in the same moment. */
function hasMoved(git: Git, { remote, ref, known }: Push): boolean {
  const listed = known && git.optionalLine(["ls-remote", "--end-of-options", remote, ref]);
  return listed !== undefined && !listed.split("\n").includes(`${known}\t${ref}`);
}

function failure(remote: string, said: string): Refusal {
  return { status: "failed", reason: `could not push to '${remote}': ${said}` };
}
