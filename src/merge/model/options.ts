import type { Choice, Conflict } from "./result.js";
import type { Side } from "./sides.js";

/** From the boldest to the most cautious. */
export const OVERLAP_POLICIES = ["keep", "words", "insertions", "conflict"] as const;
export const ARRAY_POLICIES = ["atomic", "items", "union"] as const;
export const RESOLUTIONS = ["local", "remote", "both"] as const;
export const NEWER_POLICIES = ["conflict", "wins", "bump"] as const;
export const FORMATS = [
  "json",
  "jsonl",
  "yaml",
  "toml",
  "xml",
  "po",
  "csv",
  "properties",
  "ini",
  "env",
  "strings",
  "gomod",
  "requirements",
  "list",
  "ignore",
  "owners",
] as const;
const CONFLICT_DISPLAYS = ["companion", "markers"] as const;

/** The values of each option, which is also the attribute `steadystate-<name>`. */
export const KNOWN_VALUES = {
  overlap: OVERLAP_POLICIES,
  arrays: ARRAY_POLICIES,
  resolution: RESOLUTIONS,
  newer: NEWER_POLICIES,
  format: FORMATS,
  conflicts: CONFLICT_DISPLAYS,
};
export type OptionName = keyof typeof KNOWN_VALUES;

export type OverlapPolicy = (typeof OVERLAP_POLICIES)[number];
export type ArrayPolicy = (typeof ARRAY_POLICIES)[number];
export type Resolution = (typeof RESOLUTIONS)[number];
export type NewerPolicy = (typeof NEWER_POLICIES)[number];
export type FormatName = (typeof FORMATS)[number];
export type ConflictDisplay = (typeof CONFLICT_DISPLAYS)[number];

/** Someone who names a winning side, and no overlap policy, wants that side's words where the two are rivals. */
export function overlapUnder({ overlap, resolution }: TextOptions): OverlapPolicy | undefined {
  return overlap ?? (resolution === "local" || resolution === "remote" ? "insertions" : undefined);
}

export interface MarkerOptions {
  /** Length of a marker. Default 7. */
  size?: number;
  /** As git's `merge.conflictStyle`. Default `merge`. */
  style?: "merge" | "diff3" | "zdiff3";
  /** The side that is printed first. Default `local`. */
  first?: Side;
}

export interface CommonOptions {
  /** Settles conflicts unattended; the result's `settled` says what that dropped. */
  resolution?: Resolution;
  /**
   * Settles conflicts one by one, ahead of `resolution`. Undefined leaves a conflict open, and so does a choice that
   * would double a key of the front matter, a label, a release or a moved block.
   */
  choose?: (conflict: Conflict) => Choice | undefined;
  /** Where both sides raised a version in a manifest, or a note's time of change. Default `conflict`. */
  newer?: NewerPolicy;
  /** The file's name, which tells its format and the rules that apply to it. */
  path?: string;
  markers?: MarkerOptions;
}

export interface TextOptions extends CommonOptions {
  /** What to do where both sides touched the same words. Default `keep`, or `insertions` if a side is to win. */
  overlap?: OverlapPolicy;
}

export interface KeyedOptions extends CommonOptions {
  /** Default: by the name in `path`; failing that, JSON or TOML if the text looks so, and otherwise YAML. */
  format?: FormatName;
  /** How to treat an array that both sides changed. Default `atomic`. */
  arrays?: ArrayPolicy;
  /** How JSON shows a conflict: by holding local's value (`companion`, the default), or by markers. */
  conflicts?: ConflictDisplay;
}
