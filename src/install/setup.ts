import { isInside, pathFrom, type Repository } from "../git/repository.js";
import { hasRules, hasRulesOnAllBranches, NO_RULES, TO_GET_RULES } from "../hooks/missing-rules.js";
import { driverName } from "../merge/model/policy.js";
import { printable } from "../report/escape.js";
import {
  globalAttributesFile,
  hasAttributeBlock,
  personalAttributesFile,
  trackedAttributesFile,
} from "./attributes.js";
import { readSettings } from "./config.js";

/** A merge needs both the drivers, which belong to a clone, and the rules, which belong to a branch. */
export type Setup = "installed" | "no drivers" | "no rules";

export interface Fault {
  detail: string;
  mend: string;
}

export const REINSTALL = "Run `steadystate install`.";

export function setupOf(repo: Repository): Setup {
  if (!readSettings(repo).has(`merge.${driverName("text")}.driver`)) return "no drivers";
  return hasRules(repo) ? "installed" : "no rules";
}

/** Why no file reaches a driver, in a work tree whose attributes send none there. */
export function whyNoRules(repo: Repository): Fault {
  const global = hasRulesOnAllBranches(repo) ? [] : [globalAttributesFile(repo)];
  const file = [personalAttributesFile(repo), trackedAttributesFile(repo), ...global].find(hasAttributeBlock);
  if (!file) return { detail: NO_RULES, mend: TO_GET_RULES };
  const name = printable(isInside(repo.root, file) ? pathFrom(repo.root, file) : file);
  return {
    detail: "your own rules win over ours, so that no file reaches steadystate",
    mend: `In ${name}, put a rule such as \`* merge=mergiraf\` above our block. It then gets the files that we leave.`,
  };
}

export function sentences({ detail, mend }: Fault): string {
  return `${detail[0].toUpperCase()}${detail.slice(1)}. ${mend}`;
}
