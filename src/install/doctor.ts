import { join } from "node:path";
import { attributesOf } from "../git/attributes.js";
import { hooksFolder } from "../git/hooks.js";
import type { Repository } from "../git/repository.js";
import { DRIVERS } from "../merge/kinds/table.js";
import { driverName, engineOf, GIT_DRIVERS, withAttributes } from "../merge/model/policy.js";
import { shellWord, shortId } from "../report/escape.js";
import { statOf } from "../store/files.js";
import { guardIsInPlace, HOOK_RUNNER, hookIsInstalled, LEFTHOOK_FILE, lefthookFiles } from "../store/hook-presence.js";
import { readWatermark } from "../store/watermark.js";
import { type Plan, readRaw } from "./actions.js";
import {
  globalAttributesFile,
  hasAttributeBlock,
  hasOutdatedBlock,
  ownMergeRules,
  personalAttributesFile,
  planAttributes,
  rulesIn,
  trackedAttributesFile,
} from "./attributes.js";
import { readSettings } from "./config.js";
import { missingNames } from "./default-rules.js";
import { homeAssignments } from "./home.js";
import { HOOKS, LFS_HOOKS } from "./hook-script.js";
import { planHooks } from "./hooks.js";
import { REINSTALL, whyNoRules } from "./setup.js";
import { TrialRepository } from "./trial.js";

export interface Check {
  name: string;
  ok: boolean;
  detail: string;
  /** What to do about a fault. */
  mend?: string;
}

type Finding = Omit<Check, "name">;

const TRIAL_FILES = {
  "trial.md": { base: "one two\n", local: "ONE two\n", remote: "one TWO\n", merged: "ONE TWO\n" },
  "trial.json": { base: '{"a": 1}\n', local: '{"a": 2}\n', remote: '{"a": 1, "b": 1}\n', merged: '{"a": 2, "b": 1}\n' },
  "trial.yaml": { base: "a: 1\nb: 1\n", local: "a: 2\nb: 1\n", remote: "a: 1\nb: 2\n", merged: "a: 2\nb: 2\n" },
};

function fine(detail: string): Finding {
  return { ok: true, detail };
}

function fault(detail: string, mend: string): Finding {
  return { ok: false, detail, mend };
}

export function examine(repo: Repository): Check[] {
  const settings = readSettings(repo);
  const isGlobalOnly = settings.size > 0 && readSettings(repo, "--local").size === 0;
  return [
    { name: "config", ...checkConfig(settings) },
    { name: "attributes", ...checkAttributes(repo, settings.size > 0) },
    { name: "hooks", ...(isGlobalOnly ? fine("none, as the install is global") : checkHooks(repo)) },
    { name: "watermark", ...checkWatermark(repo, isGlobalOnly, settings.size > 0) },
    { name: "trial merge", ...checkTrialMerge(repo, settings) },
  ];
}

function checkConfig(settings: Map<string, string>): Finding {
  const missing = GIT_DRIVERS.map(driverName).filter((name) => !settings.get(`merge.${name}.driver`));
  if (missing.length === GIT_DRIVERS.length)
    return fault("not installed in this clone; git merges by lines", REINSTALL);
  if (missing.length > 0) return fault(`not installed in this clone: ${missing.join(", ")}`, REINSTALL);
  const unsafe = DRIVERS.map(driverName).find(
    (name) => settings.get(`merge.${name}.recursive`) !== driverName("ancestor"),
  );
  return unsafe
    ? fault(`merge.${unsafe}.recursive is not ${driverName("ancestor")}`, REINSTALL)
    : fine("the drivers are registered");
}

function checkAttributes(repo: Repository, isInstalled: boolean): Finding {
  const paths = [...repo.fields(["ls-files", "-z"]), ...Object.keys(TRIAL_FILES)];
  const attributes = attributesOf(repo, paths);
  let routed = 0;
  for (const path of paths) {
    const { merge = "" } = attributes(path);
    if (!merge.startsWith("steadystate")) continue;
    if (engineOf(merge) === "lines")
      return fault(`${path} names the unknown driver ${merge}`, `Use one of: ${DRIVERS.map(driverName).join(", ")}.`);
    const [warning] = withAttributes({ engine: "text" }, attributes(path)).warnings;
    if (warning) return fault(`${path}: ${warning}`, "Correct it in .gitattributes or .git/info/attributes.");
    routed++;
  }
  if (routed === 0) return isInstalled ? { ok: false, ...whyNoRules(repo) } : fault("there are no rules", REINSTALL);
  const personal = personalAttributesFile(repo);
  const options = { "": trackedAttributesFile(repo), " --personal": personal, " --global": globalAttributesFile(repo) };
  const [option] = Object.entries(options).find(([, file]) => hasOutdatedBlock(file)) ?? [];
  if (option !== undefined)
    return fault("the block of rules lacks this release's new kinds of file", `Run \`steadystate install${option}\`.`);
  if (hasAttributeBlock(personal) && planAttributes(personal, { restated: ownMergeRules(repo) }).length > 0) {
    return fault(
      "the personal block hides merge rules that the repository has gained since",
      "Run `steadystate install --personal`.",
    );
  }
  const missing = missingNames(rulesIn(personal) ?? rulesIn(trackedAttributesFile(repo)) ?? [], paths);
  const due = missing.length > 0 ? `; \`install\` would add ${missing.join(", ")}` : "";
  return fine(`files are sent to the drivers${due}`);
}

function checkHooks(repo: Repository): Finding {
  const folder = hooksFolder(repo);
  const missing = HOOKS.filter((name) => !hookIsInstalled(repo, name, folder));
  const hasRunner = statOf(join(repo.commonDir, HOOK_RUNNER)) !== undefined;
  const plan = planHooks(repo, homeAssignments(repo), false);
  if (missing.length === 0) {
    if (!hasRunner) return fault(`${HOOK_RUNNER} is missing from the git folder`, REINSTALL);
    const displaced = displacedBy(repo, plan, folder.active);
    if (displaced) return fault(displaced, REINSTALL);
    return guardIsInPlace(repo)
      ? fine("the watermark hooks and the commit guard are in place")
      : fine("in place, but switched off here; JSON conflicts get markers");
  }
  if (hasRunner && !plan.inPlace)
    return fine(`none in ${folder.scripts}, which is not ours to write to; JSON conflicts get markers`);
  const needsHusky = folder.active !== folder.scripts && !statOf(folder.active);
  return fault(
    `git does not run our part of: ${missing.join(", ")}`,
    needsHusky ? "Run `npx husky` in this work tree." : REINSTALL,
  );
}

/** What of another tool does not run because of our hooks, and would after an install. */
function displacedBy(repo: Repository, { actions }: Plan, folder: string): string | undefined {
  const isRenewed = (path: string): boolean => actions.some((action) => "path" in action && action.path === path);
  const usesLfs = /git[ -]lfs pre-push/.test(readRaw(join(folder, "pre-push")) ?? "");
  const forLfs = LFS_HOOKS.filter((name) => usesLfs && isRenewed(join(folder, name)));
  if (forLfs.length > 0) return `our hooks do not run Git LFS's part of: ${forLfs.join(", ")}`;
  const ours = join(repo.root, LEFTHOOK_FILE);
  const hidden = lefthookFiles("-local").find((file) => file !== LEFTHOOK_FILE && statOf(join(repo.root, file)));
  return hidden && readRaw(ours)?.includes(hidden) === false && isRenewed(ours)
    ? `our ${LEFTHOOK_FILE} hides ${hidden} from lefthook`
    : undefined;
}

function checkWatermark(repo: Repository, isOptional: boolean, isInstalled: boolean): Finding {
  const watermark = readWatermark(repo);
  const mend = isInstalled ? "Run `steadystate watermark --reset`." : REINSTALL;
  if (watermark === "missing" && isOptional) return fine("none yet");
  if (typeof watermark === "string") return fault(`the watermark is ${watermark}`, mend);
  const commit = watermark.last_synced_commit;
  if (commit && !repo.commit(commit))
    return fault(`the watermark names ${commit}, which is not in this repository`, mend);
  return fine(commit ? `at ${shortId(commit)}` : "no commit yet");
}

function checkTrialMerge(repo: Repository, settings: Map<string, string>): Finding {
  const trial = new TrialRepository();
  try {
    for (const [key, value] of settings) {
      // A package inside the repository is found through its git folder, which the trial does not share.
      const home = shellWord(repo.commonDir).replaceAll("%", "%%");
      trial.bytes(["config", key, value.replace('"$(git rev-parse --git-common-dir)"', () => home)]);
    }
    trial.write(".gitattributes", `* merge=${driverName("keyed")}\n*.md merge=${driverName("text")}\n`);
    trial.diverge(TRIAL_FILES);
    const { stderr } = trial.attempt(["merge", "--no-commit", "remote"]);
    const wrong = Object.entries(TRIAL_FILES).filter(([name, { merged }]) => trial.read(name) !== merged);
    if (wrong.length === 0) return fine("git merged prose, JSON and YAML through the drivers");
    return fault(
      `git did not merge ${wrong.map(([name]) => name).join(", ")}${stderr && `: ${stderr.split("\n")[0]}`}`,
      REINSTALL,
    );
  } finally {
    trial.remove();
  }
}
