import { blobsNamed } from "../git/objects.js";
import type { Repository } from "../git/repository.js";
import { type Branch, branchesOf, defaultBranch } from "../inspect/branches.js";
import { printable } from "../report/escape.js";
import { findBlock } from "./block.js";

const MOST_NAMED = 3;

function blocksOf(repo: Repository, branches: readonly Pick<Branch, "commit">[]): (string[] | undefined)[] {
  if (branches.length === 0) return [];
  const files = blobsNamed(
    repo,
    branches.map(({ commit }) => `${commit}:.gitattributes`),
  );
  return files.map((file) => file && findBlock(Buffer.from(file).toString("latin1")));
}

/** The block that the default branch has gained since this one left it. With the same lines, the two merge cleanly. */
export function blockOfDefaultBranch(repo: Repository): string[] | undefined {
  const shared = defaultBranch(repo);
  if (!shared) return undefined;
  const unpushed = repo.commit(`refs/heads/${shared.name.replace(/^[^/]*\//, "")}`);
  const ahead = [shared.commit, unpushed ?? shared.commit].filter((commit) => !repo.isAncestor(commit, "HEAD"));
  return blocksOf(
    repo,
    ahead.map((commit) => ({ commit })),
  ).find(Boolean);
}

/** Names the open branches that will go on merging without the rules. */
export function olderBranchesNote(repo: Repository): string[] {
  const open = repo.commit("HEAD") ? branchesOf(repo, "--no-merged=HEAD") : [];
  const blocks = blocksOf(repo, open);
  const older = open.filter((_, index) => !blocks[index]).map(({ name }) => printable(name));
  if (older.length === 0) return [];
  const rest = older.length > MOST_NAMED ? ` and ${older.length - MOST_NAMED} more` : "";
  return [
    `Older branches have no rules, so git merges into them by lines: ${older.slice(0, MOST_NAMED).join(", ")}${rest}. Rebase such a branch, or run \`steadystate install\` on it and commit .gitattributes.`,
  ];
}
