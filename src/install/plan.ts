import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { gitDirsOf, Repository } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { isInIndex } from "../git/stages.js";
import { hasRulesOnAllBranches } from "../hooks/missing-rules.js";
import { hasCode, SteadystateError } from "../merge/errors.js";
import { inspectCompanions } from "../store/companion.js";
import { companionName, hasCompanion } from "../store/companion-file.js";
import { statePath, statOf } from "../store/files.js";
import { readJournal } from "../store/sync-journal.js";
import { stoppedSync } from "../store/sync-stop.js";
import { IGNORE_RULES, moveWatermark, readWatermark, WORKTREE_FOLDER, watermarkPath } from "../store/watermark.js";
import { type Action, ensureFile, type Plan, readRaw } from "./actions.js";
import {
  globalAttributesFile,
  hasAttributeBlock,
  ownMergeRules,
  personalAttributesFile,
  planAttributes,
  planAttributesRemoval,
  rulesIn,
  trackedAttributesFile,
} from "./attributes.js";
import { readBlock } from "./block.js";
import { blockOfDefaultBranch, olderBranchesNote } from "./branches.js";
import { INHERITED_ATTRIBUTES, planConfig, planConfigRemoval, readSettings } from "./config.js";
import { homeAssignments } from "./home.js";
import { planHooks, planHooksRemoval } from "./hooks.js";

export interface InstallOptions {
  careful?: boolean;
  markers?: boolean;
  personal?: boolean;
}

/** Drivers come before the attributes that name them, so that an install that is cut short leaves git working. */
export function planInstall(
  repo: Repository,
  { careful = false, markers = false, personal = false }: InstallOptions = {},
): Plan {
  const assignments = homeAssignments(repo);
  const isPersonal =
    personal || (hasAttributeBlock(personalAttributesFile(repo)) && !hasAttributeBlock(trackedAttributesFile(repo)));
  const hooks = planHooks(repo, assignments, isPersonal);
  const file = isPersonal ? personalAttributesFile(repo) : trackedAttributesFile(repo);
  const teamBlock = rulesIn(trackedAttributesFile(repo)) ?? blockOfDefaultBranch(repo);
  const attributes = planAttributes(file, {
    careful,
    markers: markers || !hooks.inPlace,
    paths: repo.fields(["ls-files", "-z"]),
    start: teamBlock,
    restated: isPersonal ? ownMergeRules(repo) : undefined,
  });

  const actions = planConfig(repo, "--local", assignments);
  const isFirst = readSettings(repo, "--local").size === 0;
  if (isFirst && teamBlock) actions.push({ kind: "set", scope: "--local", key: INHERITED_ATTRIBUTES, value: "true" });
  actions.push(...hooks.actions, ...attributes);
  if (typeof readWatermark(repo) === "string")
    actions.push({ kind: "start", path: watermarkPath(repo), run: () => moveWatermark(repo) });

  const notes = [...hooks.notes];
  if (!isPersonal && attributes.length > 0) {
    const others = hasAttributeBlock(file) ? "Have everyone upgrade and run" : "Everyone who clones it runs";
    notes.push(`Commit .gitattributes. ${others} \`steadystate install\` once.`);
  }
  if (!isPersonal && isFirst && !hasRulesOnAllBranches(repo)) notes.push(...olderBranchesNote(repo));
  return { actions, notes };
}

export function planGlobalInstall(git: Git, { careful = false }: InstallOptions = {}): Plan {
  const attributes = planAttributes(globalAttributesFile(git), { careful, markers: true });
  const notes = ["A global install has no hooks: JSON conflicts get markers, and the watermark moves only on sync."];
  return { actions: [...planConfig(git, "--global", homeAssignments(undefined)), ...attributes], notes };
}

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
  const stopped = workTrees.flatMap((each) => stoppedSync(each)?.conflicts ?? []).map(({ file }) => file);
  if (stopped.length > 0)
    notes.push(`The last sync stopped at a conflict in ${stopped.join(", ")}. Your version is not shared yet.`);
  return { actions, notes };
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
