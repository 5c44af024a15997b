import { DRIVERS, type Engine, kindOf } from "./kinds/table.js";
import {
  ARRAY_POLICIES,
  CONFLICT_DISPLAYS,
  FORMATS,
  type KeyedOptions,
  NEWER_POLICIES,
  OVERLAP_POLICIES,
  overlapUnder,
  RESOLUTIONS,
  type TextOptions,
} from "./options.js";

/** How one file is merged. */
export interface Policy extends TextOptions, KeyedOptions {
  engine: Engine;
  /** Git's `merge=union`: where lines clash, both sides' are kept. */
  isUnion?: boolean;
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
  const read = <T extends string>(name: string, values: readonly T[], fallback: T | undefined): T | undefined => {
    const value = attributes[`steadystate-${name}`];
    if (value === undefined || value === "unset") return fallback;
    if (!values.includes(value as T))
      warnings.push(`unknown value steadystate-${name}=${value} (known: ${values.join(", ")})`);
    return values.find((known) => known === value);
  };
  const size = Number(attributes["conflict-marker-size"]);
  const policy: Policy = {
    ...start,
    overlap: read("overlap", OVERLAP_POLICIES, start.overlap),
    arrays: read("arrays", ARRAY_POLICIES, start.arrays),
    resolution: read("resolution", RESOLUTIONS, start.resolution),
    newer: read("newer", NEWER_POLICIES, start.newer),
    format: read("format", FORMATS, start.format),
    conflicts: read("conflicts", CONFLICT_DISPLAYS, start.conflicts),
    markers: size > 0 ? { ...start.markers, size } : start.markers,
  };
  if (warnings.length === 0) return { policy: { ...policy, overlap: overlapUnder(policy) }, warnings };
  const arrays = policy.arrays === "union" ? "items" : policy.arrays;
  return {
    policy: { ...policy, overlap: "conflict", arrays, resolution: undefined, newer: undefined, conflicts: "markers" },
    warnings,
  };
}
