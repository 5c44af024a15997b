import * as git from "isomorphic-git";
import { SteadystateError } from "../merge/model/errors.js";
import { Disk } from "./disk.js";
import type { RepositoryHandle } from "./store.js";

/** What git leaves while it waits for a person. */
const UNFINISHED = ["MERGE_HEAD", "CHERRY_PICK_HEAD", "REVERT_HEAD", "rebase-merge", "rebase-apply"];

/** The ref that a merge into `name` moves. Throws `E_INPUT` for one that must not be moved. */
export async function branchToMove(repo: RepositoryHandle, name: string): Promise<{ ref: string; isCurrent: boolean }> {
  const gitDir = new Disk(repo.fs, repo.gitdir);
  const targetOf = async (ref: string): Promise<string> => /^ref: (.*)/.exec(await gitDir.text(ref))?.[1] ?? ref;
  const expand = (ref: string): Promise<string> => git.expandRef({ ...repo, ref });
  // A tag of the same name would be found first.
  const named = name === "HEAD" ? name : await expand(`refs/heads/${name}`).catch(() => expand(name));
  const ref = await targetOf(named);
  if (ref !== "HEAD" && !/^refs\/(?!tags\/|remotes\/)/.test(ref))
    throw new SteadystateError("E_INPUT", `'${name}' is not a branch`, "Make a branch from it, and merge into that.");

  for (const workTree of await gitDir.list("worktrees")) {
    if ((await targetOf(`${workTree}/HEAD`)) === ref)
      throw new SteadystateError("E_INPUT", `'${name}' is checked out in another work tree`, "Merge there, with git.");
  }
  const isCurrent = ref === (await targetOf("HEAD"));
  const isRebased = [await gitDir.text("rebase-merge/head-name"), await gitDir.text("rebase-apply/head-name")].includes(
    `${ref}\n`,
  );
  for (const state of isCurrent || isRebased ? UNFINISHED : []) {
    if (await gitDir.stats(state))
      throw new SteadystateError(
        "E_INPUT",
        `git has an unfinished operation on '${name}' (${state} exists)`,
        "Finish or abort it first.",
      );
  }
  return { ref, isCurrent };
}
