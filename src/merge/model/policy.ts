import { DRIVERS, type Engine, kindOf } from "../kinds/table.js";
import { type KeyedOptions, KNOWN_VALUES, overlapUnder, type TextOptions } from "./options.js";

/** How one file is merged. */
export interface Policy extends TextOptions, KeyedOptions {
  engine: Engine;
  /** Git's `merge=union`: where lines clash, both sides' are kept. */
  isUnion?: boolean;
  /** Under `words`, keeps and reports a paragraph or section that one side deleted and the other edited. For `sync`. */
  keepsEdited?: boolean;
}

/** A path's git attributes, as `git check-attr` prints them. Unspecified ones are left out. */
export type Attributes = Partial<Record<string, string>>;

/** With the one that merges several merge bases. */
export const GIT_DRIVERS = ["ancestor", ...DRIVERS] as const;
export type GitDriver = (typeof GIT_DRIVERS)[number];

export function driverName(driver: GitDriver): string {
  return `steadystate-${driver}`;
}

/** The policy that a plain install gives a path, except `newer`. `otherwise` is the engine for a name that it leaves to git. */
export function defaultPolicy(path: string, otherwise: Engine = "lines"): Policy {
  const kind = kindOf(path);
  return { engine: kind?.engine ?? otherwise, arrays: kind?.arrays, path };
}

/** The engine that a `merge` attribute names. Another tool's driver counts as git's own merge. */
export function engineOf(merge: string): Engine {
  if (merge === "unset" || merge === "binary" || merge === "lfs") return "binary";
  return DRIVERS.find((driver) => driverName(driver) === merge) ?? "lines";
}

/** `start` with the path's `steadystate-*` attributes applied. Any unknown value gives the cautious behaviour. */
export function withAttributes(start: Policy, attributes: Attributes): { policy: Policy; warnings: string[] } {
  const warnings: string[] = [];
  const size = Number(attributes["conflict-marker-size"]);
  const policy: Policy = { ...start, markers: size > 0 ? { ...start.markers, size } : start.markers };
  for (const [name, known] of Object.entries<readonly string[]>(KNOWN_VALUES)) {
    const value = attributes[`steadystate-${name}`];
    if (value === undefined || value === "unset") continue;
    const isKnown = known.includes(value);
    if (!isKnown) warnings.push(`unknown value steadystate-${name}=${value} (known: ${known.join(", ")})`);
    Object.assign(policy, { [name]: isKnown ? value : undefined });
  }
  if (warnings.length === 0) return { policy: { ...policy, overlap: overlapUnder(policy) }, warnings };
  const arrays = policy.arrays === "union" ? "items" : policy.arrays;
  return {
    policy: { ...policy, overlap: "conflict", arrays, resolution: undefined, newer: undefined, conflicts: "markers" },
    warnings,
  };
}
