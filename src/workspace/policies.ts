import { attributesOf } from "../git/attributes.js";
import type { Git } from "../git/run.js";
import { type Attributes, defaultPolicy, type Engine, engineOf, type Policy, withAttributes } from "../merge/policy.js";
import type { PolicyFor } from "../merge/tree/merge.js";

export interface PolicyRules {
  /** The engine for text that has no `merge` attribute and is not named like prose or keyed data. Default `lines`. */
  otherwise?: Engine;
  /** From the command line. They win over attributes. */
  overrides?: Partial<Policy>;
  warn?: (path: string, warning: string) => void;
}

/** A path's policy by its attributes, or where it has no `merge` attribute, as a plain install would set it. */
export function policyOf(
  path: string,
  attributes: Attributes,
  { otherwise, overrides = {}, warn }: PolicyRules = {},
): Policy {
  const start =
    attributes.merge === undefined ? defaultPolicy(path, otherwise) : { engine: engineOf(attributes.merge), path };
  const isKeyed = attributes.merge === undefined && attributes["steadystate-format"] !== undefined;
  const { policy, warnings } = withAttributes(isKeyed ? { engine: "keyed", arrays: "items", path } : start, attributes);
  for (const warning of warnings) warn?.(path, warning);
  return { ...policy, ...Object.fromEntries(Object.entries(overrides).filter(([, value]) => value !== undefined)) };
}

export function policiesOf(git: Git, rules?: PolicyRules): (paths: readonly string[]) => PolicyFor {
  return (paths) => {
    const attributes = attributesOf(git, paths);
    return (path) => policyOf(path, attributes(path), rules);
  };
}
