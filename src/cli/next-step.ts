import { type Repository, unfinishedOperation } from "../git/repository.js";
import { commandName } from "../report/command-name.js";
import { isSyncMerge } from "../store/sync-stop.js";

/** The command that ends the unfinished operation, if there is one, once its conflicts are settled. */
export function howToFinish(repo: Repository): string[] {
  const operation = unfinishedOperation(repo);
  if (!operation) return [];
  return [`Finish with \`${isSyncMerge(repo) ? `${commandName()} sync` : `git ${operation} --continue`}\`.`];
}
