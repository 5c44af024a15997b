import { attributesOf } from "../git/attributes.js";
import type { Git } from "../git/run.js";
import { type Engine, KINDS } from "../merge/kinds/table.js";
import type { MarkerOptions } from "../merge/model/options.js";
import { type Attributes, defaultPolicy, engineOf, type Policy, withAttributes } from "../merge/model/policy.js";
import { otherDriverOf } from "../merge/tree/attributes.js";
import type { PolicyFor } from "../merge/tree/merge.js";

export interface PolicyRules {
  /** The engine for text that has no `merge` attribute and is not named like prose or keyed data. Default `lines`. */
  otherwise?: Engine;
  /** From the command line. They win over attributes. */
  overrides?: Partial<Policy>;
  /** Git's `merge.conflictStyle`, where markers may be written. */
  style?: MarkerOptions["style"];
  warn?: (path: string, warning: string) => void;
}

/** A path's policy by its attributes, or where it has no `merge` attribute, as a plain install would set it. */
export function policyOf(
  path: string,
  attributes: Attributes,
  { otherwise, overrides = {}, style, warn }: PolicyRules = {},
): Policy {
  const start =
    attributes.merge === undefined
      ? defaultPolicy(path, otherwise)
      : { engine: engineOf(attributes.merge), isUnion: attributes.merge === "union", path };
  const isKeyed = attributes.merge === undefined && attributes["steadystate-format"] !== undefined;
  const { policy, warnings } = withAttributes(isKeyed ? { engine: "keyed", arrays: "items", path } : start, attributes);
  for (const warning of warnings) warn?.(path, warning);
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  return { ...policy, markers: { ...policy.markers, style }, ...Object.fromEntries(given) };
}

/** A name of each kind of prose. A careful install shows in their attributes. */
const PROSE_SAMPLES = KINDS.flatMap(({ engine, names }) => (engine === "text" ? names : [])).map((name) =>
  name.replace("*", "steadystate-sample"),
);

/** Asks git about the paths that are new to it. Every `PolicyFor` that it gives knows all the paths so far. */
export function policiesOf(git: Git, rules?: PolicyRules): (paths: readonly string[]) => PolicyFor {
  const known = new Map<string, Attributes>();
  return (paths) => {
    const samples = rules?.otherwise === "text" && paths.length > 0 ? PROSE_SAMPLES : [];
    const unknown = [...paths, ...samples].filter((path) => !known.has(path));
    const attributes = attributesOf(git, unknown);
    for (const path of unknown) known.set(path, attributes(path));
    // Whoever is careful with prose does not want words joined in the other text that is merged like it.
    const isCareful = PROSE_SAMPLES.some((path) => known.get(path)?.["steadystate-overlap"] === "insertions");
    const inherited = isCareful ? { "steadystate-overlap": "insertions" } : {};
    return (path) => {
      const own = known.get(path) ?? {};
      const policy = policyOf(path, own.merge === undefined ? { ...inherited, ...own } : own, rules);
      return { ...policy, otherDriver: otherDriverOf(own.merge) };
    };
  };
}
