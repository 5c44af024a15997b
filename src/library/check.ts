import { SteadystateError } from "../merge/model/errors.js";
import { type KeyedOptions, KNOWN_VALUES, type OptionName, type TextOptions } from "../merge/model/options.js";

/** Callers in JavaScript have no compiler to catch a misspelt policy, and it must not pass for another. */
export function checkOptions(options: TextOptions & KeyedOptions): void {
  for (const [name, known] of Object.entries<readonly string[]>(KNOWN_VALUES)) {
    const value = options[name as OptionName];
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
