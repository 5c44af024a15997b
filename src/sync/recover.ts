import { diffTrees } from "../git/store.js";
import { SteadystateError } from "../merge/errors.js";
import { clearJournal, type Journal, type PartialRefresh, readJournal, writeJournal } from "../store/sync-journal.js";
import { Placement } from "../workspace/placement.js";
import type { Checkout } from "./checkout.js";

/**
 * Finds out how far the last attempt got. What it pushed must become part of the branch's history, or the same edits
 * would be merged a second time. Gives the state of the work tree if a refresh stopped half-way.
 */
export function recover(checkout: Checkout, canonical: string | undefined): PartialRefresh | undefined {
  const { repo } = checkout;
  let journal = readJournal(repo);
  if (!journal) return undefined;
  if (journal.branch !== checkout.branch && repo.commit(`refs/heads/${journal.branch}`)) {
    throw new SteadystateError(
      "E_INPUT",
      `a sync of the branch '${journal.branch}' was cut short`,
      "Switch back to that branch and sync there first.",
    );
  }
  const head = checkout.head();
  const holds = (newer: string | undefined, older: string | null): boolean =>
    !older || (!!newer && repo.isAncestor(older, newer));
  // After a reset, or a merge by hand, the branch itself says what the work tree grew from.
  const stillApplies = (merged: string): boolean => holds(canonical, merged) && !holds(head, merged);
  const isCurrent = journal.branch === checkout.branch && holds(head, journal.head);

  if (isCurrent && stillApplies(journal.merged)) {
    const progress = journal.refreshing ? progressOf(checkout, journal) : undefined;
    if (progress === "complete") {
      adopt(checkout, journal.merged, journal);
      clearJournal(repo);
      return undefined;
    }
    // The next refresh reuses the staging folder, so what it shows is noted first.
    journal = {
      ...journal,
      refreshing: false,
      partial: progress ?? (journal.partial?.of === journal.merged ? journal.partial : undefined),
    };
    writeJournal(repo, journal);
    if (journal.local && !holds(head, journal.local)) adopt(checkout, journal.local, journal);
  }
  if (isCurrent && journal.partial && stillApplies(journal.partial.of)) return journal.partial;
  clearJournal(repo);
  return undefined;
}

/** Makes `commit` part of the branch. No file changes: the work tree already grew from it. */
function adopt(checkout: Checkout, commit: string, journal: Journal): void {
  const head = checkout.head();
  const index = checkout.scratch("merged");
  if (head === (journal.head ?? undefined) || head === journal.local) {
    index.git.bytes(["read-tree", "--reset", commit]);
    checkout.advance(index, commit, head);
  } else
    checkout.advance(index, checkout.commit(`${head}^{tree}`, [head, commit], "Record an interrupted sync\n"), head);
}

function progressOf(checkout: Checkout, journal: Journal): PartialRefresh | "complete" | undefined {
  const found = journal.local ?? journal.head ?? undefined;
  const edits = diffTrees(checkout.repo, checkout.treeish(found), journal.merged);
  const placed = new Placement(checkout.repo, edits).placed();
  if (placed.length === edits.length && checkout.head() === (journal.head ?? undefined)) return "complete";
  if (placed.length === 0) return undefined;
  const index = checkout.scratch("merged");
  index.git.bytes(["read-tree", checkout.treeish(found)]);
  index.apply(placed);
  return { base: checkout.commit(index.writeTree(), [found], "Partly refreshed work tree\n"), of: journal.merged };
}
