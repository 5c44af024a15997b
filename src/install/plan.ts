import type { Repository } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { hasRulesOnAllBranches } from "../hooks/missing-rules.js";
import { moveWatermark, readWatermark, watermarkPath } from "../store/watermark.js";
import type { Plan } from "./actions.js";
import {
  globalAttributesFile,
  hasAttributeBlock,
  ownMergeRules,
  personalAttributesFile,
  planAttributes,
  rulesIn,
  trackedAttributesFile,
} from "./attributes.js";
import { blockOfDefaultBranch, olderBranchesNote } from "./branches.js";
import { INHERITED_ATTRIBUTES, planConfig, readSettings } from "./config.js";
import { homeAssignments } from "./home.js";
import { planHooks } from "./hooks.js";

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
  const ownBlock = rulesIn(trackedAttributesFile(repo));
  const teamBlock = ownBlock ?? blockOfDefaultBranch(repo);
  const attributes = planAttributes(file, {
    careful,
    markers: markers || !hooks.inPlace,
    // The default branch's block is taken as it is, or the two would conflict.
    paths: teamBlock && !ownBlock ? [] : repo.fields(["ls-files", "-z", "--cached", "--others", "--exclude-standard"]),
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
