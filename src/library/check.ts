import { SteadystateError } from "../merge/errors.js";
import {
  ARRAY_POLICIES,
  CONFLICT_DISPLAYS,
  FORMATS,
  type KeyedOptions,
  NEWER_POLICIES,
  OVERLAP_POLICIES,
  RESOLUTIONS,
  type TextOptions,
} from "../merge/options.js";

const KNOWN = {
  overlap: OVERLAP_POLICIES,
  arrays: ARRAY_POLICIES,
  resolution: RESOLUTIONS,
  newer: NEWER_POLICIES,
  format: FORMATS,
  conflicts: CONFLICT_DISPLAYS,
};

/** Callers in JavaScript have no compiler to catch a misspelt policy, and it must not pass for another. */
export function checkOptions(options: TextOptions & KeyedOptions): void {
  for (const [name, known] of Object.entries<readonly string[]>(KNOWN)) {
    const value = options[name as keyof typeof KNOWN];
    if (value !== undefined && !known.includes(value)) {
      throw new SteadystateError("E_INPUT", `unknown value for ${name}: ${value} (known: ${known.join(", ")})`);
    }
  }
}

export function checkStrings(values: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(values)) {
    if (typeof value !== "string")
      throw new SteadystateError("E_INPUT", `${name} must be a string, not ${value === null ? "null" : typeof value}`);
  }
}

export function noBase(): SteadystateError {
  const hint =
    'Choose a side with resolution "local" or "remote" (on the command line: --force-local or --force-remote).';
  return new SteadystateError("E412", "there is no base version to compare with", hint);
}
