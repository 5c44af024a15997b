import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { gitDirsOf, Repository } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { isInIndex } from "../git/stages.js";
import { review } from "../inspect/review.js";
import { hasCode, SteadystateError } from "../merge/model/errors.js";
import { describeOverlap, describeSettled, location, needsReading } from "../report/describe.js";
import { inspectCompanions } from "../store/companion.js";
import { companionName, hasCompanion } from "../store/companion-file.js";
import { statePath, statOf } from "../store/files.js";
import { readJournal } from "../store/sync-journal.js";
import { stoppedSync } from "../store/sync-stop.js";
import { IGNORE_RULES, WORKTREE_FOLDER, watermarkPath } from "../store/watermark.js";
import { type Action, ensureFile, type Plan, readRaw } from "./actions.js";
import {
  globalAttributesFile,
  personalAttributesFile,
  planAttributesRemoval,
  trackedAttributesFile,
} from "./attributes.js";
import { readBlock } from "./block.js";
import { INHERITED_ATTRIBUTES, planConfigRemoval, readSettings } from "./config.js";
import { planHooksRemoval } from "./hooks.js";

export function planUninstall(repo: Repository): Plan {
  const gitDirs = gitDirsOf(repo.commonDir);
  if (gitDirs.some((gitDir) => readJournal({ gitDir }))) {
    throw new SteadystateError(
      "E_INPUT",
      "a sync was cut short in this repository",
      "Run `steadystate sync` to finish it first.",
    );
  }
  const roots = repo
    .fields(["worktree", "list", "--porcelain", "-z"])
    .flatMap((field) => /^worktree (.*)/s.exec(field)?.[1] ?? []);
  const workTrees = [repo, ...roots.flatMap(openedIfWhole).filter(({ gitDir }) => gitDir !== repo.gitDir)];
  const leftOver = workTrees.flatMap((each) => planCompanionRemoval(each, repo));
  const isInherited = readSettings(repo, "--local").has(INHERITED_ATTRIBUTES);
  const shared = isInherited ? [] : planAttributesRemoval(trackedAttributesFile(repo));
  const actions: Action[] = [
    ...leftOver,
    ...shared,
    ...planAttributesRemoval(personalAttributesFile(repo)),
    ...planHooksRemoval(repo),
    ...planConfigRemoval(repo, "--local"),
    // refs/steadystate/staged stays, since it may hold the only copy of something that was staged.
    ...repo
      .lines(["for-each-ref", "--format=%(refname)", "refs/steadystate/seen"])
      .map((ref): Action => ({ kind: "delete", ref })),
    ...[...new Set([repo.root, ...roots.map((root) => resolve(root))])].flatMap(planWatermarkRemoval),
    ...gitDirs
      .map((gitDir) => statePath({ gitDir }))
      .filter(existsSync)
      .map((path): Action => ({ kind: "remove", path })),
  ];
  const notes = isInherited
    ? ["The block in .gitattributes came with the repository and stays. Git ignores drivers that are not installed."]
    : [];
  if (
    shared.length > 0 &&
    readBlock(repo.optionalLine(["cat-file", "blob", "HEAD:.gitattributes"]), ".gitattributes")
  ) {
    notes.push(
      "This changes .gitattributes, which is committed. Commit the change to turn steadystate off for everyone, or keep it on for the others with:\n  git checkout -- .gitattributes",
    );
  }
  return { actions, notes: [...notes, ...workTrees.flatMap(lastWords)] };
}

/** What only the logs know, which are about to go. */
function lastWords(workTree: Repository): string[] {
  const { overlaps, settled } = review(workTree).found;
  const stopped = stoppedSync(workTree)?.conflicts ?? [];
  const lines = [
    ...overlaps.filter(needsReading).map((each) => describeOverlap(each.file, each)),
    ...settled.map((each) => describeSettled(each.file, each)),
    ...stopped.map(({ file }) => `${location(file)}: stopped the last sync, so your version is not shared`),
  ];
  return lines.length > 0 ? [[`These may still need a look, in ${workTree.root}:`, ...lines].join("\n  ")] : [];
}

/** Git goes on listing a work tree that was deleted, or that lost its link when the repository moved. */
function openedIfWhole(root: string): Repository[] {
  try {
    return [Repository.open(root)].filter((opened) => opened.root === resolve(root));
  } catch (error) {
    if (hasCode(error, "E_INPUT")) return [];
    throw error;
  }
}

/** Without the guard, a JSON file in conflict would look finished and could be committed with one side lost. */
function planCompanionRemoval(workTree: Repository, here: Repository): Action[] {
  const companions = inspectCompanions(workTree);
  const live = companions.filter(({ state }) => state !== "settled" && state !== "undone");
  if (live.length === 0)
    return companions.flatMap(({ file }): Action[] => {
      const isOurs = hasCompanion(workTree, file) && !isInIndex(workTree, companionName(file));
      return isOurs ? [{ kind: "remove", path: join(workTree.root, companionName(file)) }] : [];
    });
  const files = live.map(({ file, state }) => (state === "stashed" ? `${file} (in a stash)` : file));
  throw new SteadystateError(
    "E_INPUT",
    `a conflict without markers is open in ${files.join(", ")}`,
    `Run \`steadystate resolve\`${workTree === here ? "" : ` in ${workTree.root}`} first, or abort its merge.`,
  );
}

function planWatermarkRemoval(root: string): Action[] {
  const folder = join(root, WORKTREE_FOLDER);
  if (!statOf(folder)?.isDirectory()) return [];
  const rules = join(folder, ".gitignore");
  const actions = [
    ...ensureFile(watermarkPath({ root }), undefined),
    ...ensureFile(rules, readRaw(rules)?.replace(IGNORE_RULES, "") || undefined),
  ];
  return actions.length > 0 ? [...actions, { kind: "remove if empty", path: folder }] : [];
}

export function planGlobalUninstall(git: Git): Plan {
  return {
    actions: [...planAttributesRemoval(globalAttributesFile(git)), ...planConfigRemoval(git, "--global")],
    notes: [],
  };
}
